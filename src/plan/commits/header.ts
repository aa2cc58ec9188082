import { CommitParser } from 'conventional-commits-parser'
import { asTyped } from './body.ts'

export interface Header {
  type: string
  scope: string | undefined
  description: string
  isBreaking: boolean
  /** What was written in place of the type, under a preset. */
  mark?: Mark
}

export interface Mark {
  /** The names that settings may call it by. */
  spellings: string[]
  /** Unlike a `!`, this gives way to the setting `types`. */
  breaks: boolean
}

/** Types that are common enough to be meant as such wherever they stand. */
export const USUAL_TYPES = /^(build|chore|ci|docs|feat|fix|perf|refactor|revert|style|test)$/

/** A byte-order mark, spaces, emoji and `:shortcodes:` in front of the type. */
const DECORATION = /^(?:[\s\u200b\u2190-\u2bff\ud800-\udfff]|\u200d|\ufe0f|:[a-z0-9_+-]{1,40}:){1,64}/

/** What a forge puts before a title: Azure's `Merged PR 12:`, and Bitbucket's `Pull request #12:`. */
const FORGE_PREFIX = /(?:Merged PR |Pull request #)\d{1,9}:/
/** A ticket: `ABC-12`, `sc-12`, `#12`, `AB#12`, or brackets with a number in them, such as `[ABC-12, ABC-13]`. */
const TICKET = /[[(](?=[^\])]{0,60}\d)[^\])]{1,60}[\])]|(?:[A-Z]\w{0,20}-|[A-Z]{0,2}#)\d{1,9}(?=[\s:,|])/
const PREFIXES = new RegExp(`^(?:(?:${FORGE_PREFIX.source}|${TICKET.source})[\\s:,|-]{0,8}){1,6}`, 'i')

/** The parser's time grows with the square of a line's length, so it sees no more than this, and no long scope. */
const PARSED_LENGTH = 300
const LONG_SCOPE = /^([^(（:]{1,60}[(（])(.{200,}?)(?=[)）]!? ?[:：])/s

// The parser sees the header alone. Its body rules take prose for breaking notes, and are slow on long words.
const parser = new CommitParser({
  // The look-ahead keeps `https://…` and `std::vector` from being read as types.
  headerPattern: /^([a-z][a-z0-9-]*)(!?) ?(?:[(（](.*?)[)）])?(!?) ?[:：](?!\/\/|:)\s*(\S.*)$/is,
  headerCorrespondence: ['type', 'bangBeforeScope', 'scope', 'bang', 'subject'],
  issuePrefixes: undefined,
  referenceActions: undefined,
  revertPattern: undefined,
  fieldPattern: undefined,
})

/** The subject from its type on. A prefix stays unless a type follows it. */
export function undecorated(subject: string): string {
  const whole = asTyped(subject).replace(DECORATION, '')
  const rest = whole.replace(PREFIXES, '').replace(DECORATION, '')
  return rest !== whole && parseBareHeader(rest) ? rest : whole
}

/** The emoji that a subject starts with, behind any prefix, and the text after them. */
export function splitDecoration(subject: string): { decoration: string; rest: string } {
  const text = asTyped(subject).trimStart().replace(PREFIXES, '')
  const [decoration = ''] = text.match(DECORATION) ?? []
  return { decoration, rest: text.slice(decoration.length) }
}

/** Nothing when the subject has no type. */
export function parseHeader(subject: string): Header | undefined {
  return parseBareHeader(undecorated(subject))
}

/** What the author of a subject with no type may have meant, as in `WIP feat!: x` or `Feat/login`. It is only for advice. */
export function guessHeader(subject: string): Header | undefined {
  const text = undecorated(subject).slice(0, PARSED_LENGTH)
  const misplaced = text.match(/\b(?:feat|feature|fix|chore|docs|perf|refactor)(?:\([^()]*\))?!?: .*/i)?.[0]
  return parseBareHeader(misplaced ?? text.replace(/^\[?(feat|feature|chore)\b\]?(\([^()]*\))?(!?)\W+/i, '$1$2$3: '))
}

function parseBareHeader(whole: string): Header | undefined {
  const [, start, longScope] = /[)）]!? ?[:：]/.test(whole.slice(0, 200)) ? [] : (whole.match(LONG_SCOPE) ?? [])
  const text = start && longScope ? start + whole.slice(start.length + longScope.length) : whole
  if (!text.slice(0, PARSED_LENGTH).trim()) return undefined
  const { type, scope, subject: description, bang, bangBeforeScope } = parser.parse(text.slice(0, PARSED_LENGTH))
  if (!type || !description) {
    const [, verb, quoted] = whole.match(/^(Revert|Reapply) (".*)/is) ?? []
    if (!verb || !quoted) return undefined
    const isRevert = verb.toLowerCase() === 'revert'
    return { type: 'revert', scope: undefined, description: isRevert ? quoted : whole, isBreaking: false }
  }
  const isBreaking = Boolean(bang || bangBeforeScope)
  return {
    type: type.toLowerCase(),
    scope: (longScope ?? scope)?.trim() || undefined,
    description: description + text.slice(PARSED_LENGTH),
    isBreaking,
  }
}
