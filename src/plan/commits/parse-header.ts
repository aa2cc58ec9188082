import { CommitParser } from 'conventional-commits-parser'
import { stripControlCodesAndNormalizeSpaces } from './parse-body-and-footers.ts'

export interface CommitHeader {
  type: string
  scope: string | undefined
  description: string
  isBreaking: boolean
  /** The emoji or word that another commit style has in place of the type, such as ✨ or `ENH`. */
  mark?: PresetEmojiOrWord
}

export interface PresetEmojiOrWord {
  /** The names by which settings may refer to this emoji or word, such as ✨, `:sparkles:` and `sparkles`. */
  spellings: string[]
  /**
   * Whether the emoji or word, such as 💥, means a breaking change. Unlike a `!`, the setting `types` can override it.
   */
  breaks: boolean
}

/**
 * Common types such as `docs` count even in a merge's title or after an emoji, where any other `Word:` may be prose.
 */
export const COMMON_COMMIT_TYPES = /^(build|chore|ci|docs|feat|fix|perf|refactor|revert|style|test)$/

/** Matches a byte-order mark, spaces, emoji and `:shortcodes:` in front of the type. */
const LEADING_EMOJI = /^(?:[\s\u200b\u2190-\u2bff\ud800-\udfff]|\u200d|\ufe0f|:[a-z0-9_+-]{1,40}:){1,64}/

/** Matches what a git host puts before a title: Azure's `Merged PR 12:`, and Bitbucket's `Pull request #12:`. */
const MERGED_PR_SUBJECT_PREFIX = /(?:Merged PR |Pull request #)\d{1,9}:/
/** Matches `ABC-12`, `sc-12`, `#12`, `AB#12`, or brackets with a number in them, such as `[ABC-12, ABC-13]`. */
const TICKET_REFERENCE = /[[(](?=[^\])]{0,60}\d)[^\])]{1,60}[\])]|(?:[A-Z]\w{0,20}-|[A-Z]{0,2}#)\d{1,9}(?=[\s:,|])/
const TICKET_AND_PR_PREFIXES = new RegExp(
  `^(?:(?:${MERGED_PR_SUBJECT_PREFIX.source}|${TICKET_REFERENCE.source})[\\s:,|-]{0,8}){1,6}`,
  'i',
)

/** The parser's time grows with the square of a line's length, so we cut each line, and take out a long scope. */
const MAX_PARSED_HEADER_LENGTH = 300
const LONG_SCOPE = /^([^(（:]{1,60}[(（])(.{200,}?)(?=[)）]!? ?[:：])/s

// The parser gets only the header. Its rules for bodies mistake prose for breaking notes, and are slow on long words.
const headerParser = new CommitParser({
  // The look-ahead keeps `https://…` and `std::vector` from being read as types.
  headerPattern: /^([a-z][a-z0-9-]*)(!?) ?(?:[(（](.*?)[)）])?(!?) ?[:：](?!\/\/|:)\s*(\S.*)$/is,
  headerCorrespondence: ['type', 'bangBeforeScope', 'scope', 'bang', 'subject'],
  issuePrefixes: undefined,
  referenceActions: undefined,
  revertPattern: undefined,
  fieldPattern: undefined,
})

/** Removes the emoji before a subject's type. A prefix such as a ticket number is removed only if a type follows it. */
export function stripSubjectPrefixes(subject: string): string {
  const whole = stripControlCodesAndNormalizeSpaces(subject).replace(LEADING_EMOJI, '')
  const rest = whole.replace(TICKET_AND_PR_PREFIXES, '').replace(LEADING_EMOJI, '')
  return rest !== whole && parseUnprefixedHeader(rest) ? rest : whole
}

/** Splits a subject into its leading emoji and the text after them. A prefix such as a ticket number is dropped. */
export function splitLeadingEmoji(subject: string): { decoration: string; rest: string } {
  const text = stripControlCodesAndNormalizeSpaces(subject).trimStart().replace(TICKET_AND_PR_PREFIXES, '')
  const [decoration = ''] = text.match(LEADING_EMOJI) ?? []
  return { decoration, rest: text.slice(decoration.length) }
}

export function parseCommitHeader(subject: string): CommitHeader | undefined {
  return parseUnprefixedHeader(stripSubjectPrefixes(subject))
}

/** Guesses what a subject such as `WIP feat!: x` or `Feat/login` meant. The guess shapes advice, never a version. */
export function guessIntendedHeader(subject: string): CommitHeader | undefined {
  const text = stripSubjectPrefixes(subject).slice(0, MAX_PARSED_HEADER_LENGTH)
  const misplaced = text.match(/\b(?:feat|feature|fix|chore|docs|perf|refactor)(?:\([^()]*\))?!?: .*/i)?.[0]
  return parseUnprefixedHeader(
    misplaced ?? text.replace(/^\[?(feat|feature|chore)\b\]?(\([^()]*\))?(!?)\W+/i, '$1$2$3: '),
  )
}

function parseUnprefixedHeader(whole: string): CommitHeader | undefined {
  const [, start, longScope] = /[)）]!? ?[:：]/.test(whole.slice(0, 200)) ? [] : (whole.match(LONG_SCOPE) ?? [])
  const text = start && longScope ? start + whole.slice(start.length + longScope.length) : whole
  const shortened = text.slice(0, MAX_PARSED_HEADER_LENGTH)
  if (!shortened.trim()) return undefined
  const { type, scope, subject: description, bang, bangBeforeScope } = headerParser.parse(shortened)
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
    description: description + text.slice(MAX_PARSED_HEADER_LENGTH),
    isBreaking,
  }
}
