import { stripControlCharacters } from '../../primitives/text.ts'

interface CommitFooter {
  type: string
  body: string
}

export interface CommitBody {
  /** The body without its footers. */
  text: string
  footers: CommitFooter[]
  /** The footers as the author wrote them. */
  footerLines: string[]
  /** The list items that look like commit headers, such as `* fix: x`. A squash commit lists its commits this way. */
  listedHeaders: string[]
  /** The text of the `BREAKING CHANGE:` footers. A footer with no text gives an empty string. */
  breakingChange: string | undefined
  /** The sha in each `Amends:` footer, as written. These and the `Release-As:` value are validated later. */
  amends: string[]
  releaseAs: string | undefined
  completesInitialDevelopment: boolean
  isKeptOutOfStableNotes: boolean
}

/** All bodies share one empty list to save memory, since a history may have 100,000 commits. */
const EMPTY_LIST: never[] = []

const BREAKING_FOOTER = /^BREAKING[ -]CHANGES?:/
const COMPLETES_INITIAL_DEVELOPMENT_FOOTER = /^COMPLETES[ -]INITIAL[ -]DEVELOPMENT\s*$/
const OMIT_FROM_NOTES_FOOTER = /^(changelog:\s*no|series[ -]fix:\s*true)\s*$/i
export const AMENDS_FOOTER = /^Amends: *(\S+)\s*$/i
const RELEASE_AS_FOOTER = /^Release-As: *(\S+)\s*$/i
const TRAILER = /^([A-Za-z][\w-]*|series fix)(?:: +| (?=#\d))(\S.*)/i
/** Only these trailers end the text of a `BREAKING CHANGE:` footer. A line such as `Before: …` is part of that text. */
const TRAILER_THAT_ENDS_BREAKING_TEXT = /^([a-z]+-[\w-]+|refs?|closes|fixes|resolves)(: | #\d)/i
export const CODE_FENCE = /^\s*(`{3,}(?=[^`]*$)|~{3,})/

/** Parses a commit message's body and footers. It takes linear time, so that a huge message cannot stall a release. */
export function parseCommitBody(lines: readonly string[]): CommitBody {
  // Most bodies have none of the characters that a footer needs, so they skip the parsing.
  if (!lines.some((line) => /[:#]|COMPLETES|[^ -~]/.test(line)))
    return makeBodyWithoutFooters(joinLinesTrimmingBlankEnds(lines))
  const isOwn = flagLinesOutsidePastedBlocks(lines)
  const ownLines = lines.map((line, index) => (isOwn[index] ? stripControlCodesAndNormalizeSpaces(line) : ''))
  const text: string[] = []
  const footers: CommitFooter[] = []
  const footerLines: string[] = []
  const explanations: string[][] = []
  const firstTrailer = findFirstTrailerIndex(lines, ownLines)
  let explanation: string[] | undefined
  let completesInitialDevelopment = false
  let isKeptOutOfStableNotes = false

  for (const [index, line] of lines.entries()) {
    const own = ownLines[index] ?? ''
    const isDirective = OMIT_FROM_NOTES_FOOTER.test(own) || AMENDS_FOOTER.test(own) || RELEASE_AS_FOOTER.test(own)
    const endsExplanation =
      isDirective || (index >= firstTrailer && (!explanation || TRAILER_THAT_ENDS_BREAKING_TEXT.test(own)))
    const [, type, body] = (endsExplanation && (own.match(TRAILER) ?? own.match(/^([^:]+):(\S+)\s*$/))) || []
    if (BREAKING_FOOTER.test(own)) {
      explanation = [own.replace(BREAKING_FOOTER, '').trim()]
      explanations.push(explanation)
    } else if (COMPLETES_INITIAL_DEVELOPMENT_FOOTER.test(own)) {
      completesInitialDevelopment = true
    } else if (type && body) {
      footers.push({ type, body: body.trim() })
      footerLines.push(own)
      isKeptOutOfStableNotes ||= OMIT_FROM_NOTES_FOOTER.test(own)
      explanation = undefined
    } else {
      ;(explanation ?? text).push(line)
    }
  }
  const breakingChange =
    explanations.length > 0 ? explanations.map(joinLinesTrimmingBlankEnds).join('\n\n').trim() : undefined
  const listedHeaders = ownLines.flatMap((line) => (/^[*-] \S/.test(line) && line.includes(':') ? line.slice(2) : []))
  const listValues = (footer: RegExp): string[] => footerLines.flatMap((line) => line.match(footer)?.[1] ?? [])
  return {
    text: joinLinesTrimmingBlankEnds(text),
    footers,
    footerLines,
    listedHeaders,
    breakingChange,
    amends: listValues(AMENDS_FOOTER),
    releaseAs: listValues(RELEASE_AS_FOOTER).at(-1),
    completesInitialDevelopment,
    isKeptOutOfStableNotes,
  }
}

/** Pasted text can bring colour codes and no-break spaces, which must not hide a footer. */
export function stripControlCodesAndNormalizeSpaces(line: string): string {
  return /^[ -~]*$/.test(line) ? line : stripControlCharacters(line).replace(/\p{Zs}/gu, ' ')
}

function makeBodyWithoutFooters(text: string): CommitBody {
  return {
    text,
    footers: EMPTY_LIST,
    footerLines: EMPTY_LIST,
    listedHeaders: EMPTY_LIST,
    breakingChange: undefined,
    amends: EMPTY_LIST,
    releaseAs: undefined,
    completesInitialDevelopment: false,
    isKeptOutOfStableNotes: false,
  }
}

function joinLinesTrimmingBlankEnds(lines: readonly string[]): string {
  const first = lines.findIndex((line) => line.trim())
  return first < 0 ? '' : lines.slice(first).join('\n').trimEnd()
}

/** Finds where the trailers start: the consecutive `Key: value` lines that end a commit message. */
function findFirstTrailerIndex(lines: readonly string[], ownLines: readonly string[]): number {
  const isFooter = (line = ''): boolean =>
    TRAILER.test(line) || BREAKING_FOOTER.test(line) || COMPLETES_INITIAL_DEVELOPMENT_FOOTER.test(line)
  return lines.findLastIndex((line, index) => line.trim() && !isFooter(ownLines[index])) + 1
}

export function isClosingFence(line: string, fence: string): boolean {
  const text = line.trim()
  return text.length >= fence.length && text === fence.charAt(0).repeat(text.length)
}

/** Says for each line whether the author wrote it. Bots paste notes in code fences, HTML comments and `<details>`. */
export function flagLinesOutsidePastedBlocks(lines: readonly string[]): boolean[] {
  if (!lines.some((line) => /```|~~~|</.test(line))) return lines.map(() => true)
  const lastCommentEnd = lines.findLastIndex((line) => line.includes('-->'))
  const lastDetailsEnd = lines.findLastIndex((line) => /<\/details>/i.test(line))
  let fence: string | undefined
  let isInComment = false
  let detailsDepth = 0
  return lines.map((line, index) => {
    if (fence) {
      if (isClosingFence(line, fence)) fence = undefined
      return false
    }
    const isOwn = !isInComment && detailsDepth === 0
    // Fences inside <details> are ignored, since pasted notes often leave one open, which would hide the </details>.
    if (isOwn) fence = line.match(CODE_FENCE)?.[1]
    if (fence) return false
    const indent = line.length - line.trimStart().length
    for (const { 0: token, index: column } of line.matchAll(/`[^`]{0,200}`|<!--|-->|<\/?details\b/gi)) {
      // An HTML tag in the middle of a sentence that is never closed is only a mention, and opens nothing.
      const opens = (lastEnd: number): boolean => column === indent || lastEnd >= index
      if (token === '-->') isInComment = false
      else if (isInComment || token.startsWith('`')) continue
      else if (token === '<!--') isInComment = opens(lastCommentEnd)
      else if (token.startsWith('</')) detailsDepth = Math.max(0, detailsDepth - 1)
      else if (opens(lastDetailsEnd)) detailsDepth++
    }
    return isOwn
  })
}
