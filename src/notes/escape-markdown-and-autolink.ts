import { CODE_FENCE, isClosingFence } from '../plan/commits/parse-body-and-footers.ts'
import { stripControlCharacters } from '../primitives/text.ts'

/** Matches `@login`, `@org/team` and `@scope/package`, which we put in backticks so that GitHub notifies nobody. */
const MENTION = /(?<![A-Za-z0-9])@[A-Za-z0-9][\w-]*(?:\/[\w-]+(?:\.[\w-]+)*)?(?:@[\w-]+(?:\.[\w-]+)*)*/
/**
 * Matches a URL with no special characters. Only such a URL may stay a link, since GitHub links everything up to the
 * next space, escapes and backticks included.
 */
const PLAIN_URL = /(?<=^|[\s(])https?:\/\/[\w.:/?=%#+~,;&-]*[\w/=](?=[.,;:!?)]*(?:\s|$))/
const MARKDOWN_SPECIAL_CHARACTER = /[\\`*[\]<&~|$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|:(?=\/\/)|(?<=[Ww]{3})\./
/** Matches what hand-written Markdown keeps as it is: an escape, a link's text, a link's target, and a URL. */
const MARKDOWN_LEFT_UNESCAPED =
  /\\[^<]|\[[^[\]<`]{0,200}\](?=\()|(?<=\])\([^\s()<]*\)|<https?:[^\s<>]*>|https?:\/\/[^\s<\\]*/
const ISSUE_REFERENCE = /(?<![\w/])#(\d{1,9})(?![\w@])/
/** Matches a line start that would make a heading, an underline, a divider, a table or a GitHub Actions command. */
const MARKDOWN_BLOCK_START =
  /^([\s>]*(?:(?:[-+*]|\d{1,9}[.)]) [\s>]*){0,8})(#(?=[# ]|$)|=|-(?![ \w]|$)|-(?=[- ]*$)|:(?=[:-]))/

/** The rules for what becomes a link in the notes, besides plain URLs. */
export interface AutolinkAndEscapeRules {
  /** Matches each piece of commit text that must be linked or escaped. */
  pattern: RegExp
  /**
   * Matches what to link or escape in hand-written Markdown, which keeps links and emphasis, but not HTML or mentions.
   */
  markdownPattern: RegExp
  /** The base URL that turns `#45` into a link. Files need it, since the git host does not link issue numbers there. */
  issuesUrl: string | undefined
  /**
   * Maps a ticket prefix, such as `PROJ-`, to the URL to link it to, in which `{id}` stands for the ticket's number.
   */
  tickets: Record<string, string>
}

export function buildAutolinkAndEscapeRules(
  issuesUrl?: string,
  tickets: Record<string, string> = {},
): AutolinkAndEscapeRules {
  const prefixes = Object.keys(tickets).map((prefix) => prefix.replace(/\W/g, '\\$&'))
  const ticket = `(?<![\\w/!-])(${prefixes.join('|') || '(?!)'})(\\d{1,12})(?!\\w)`
  const toPattern = (kept: RegExp, escaped: RegExp): RegExp =>
    new RegExp(`(${kept.source})|(${MENTION.source})|${ticket}|${ISSUE_REFERENCE.source}|${escaped.source}`, 'g')
  return {
    pattern: toPattern(PLAIN_URL, MARKDOWN_SPECIAL_CHARACTER),
    markdownPattern: toPattern(MARKDOWN_LEFT_UNESCAPED, /\\?</),
    issuesUrl,
    tickets,
  }
}

const RULES_WITHOUT_ISSUE_OR_TICKET_LINKS = buildAutolinkAndEscapeRules()

/** Escapes a line of commit text, so that Markdown shows it as typed and notifies nobody. Code spans are kept. */
export function escapeAndAutolinkLine(
  line: string,
  linkRules: AutolinkAndEscapeRules = RULES_WITHOUT_ISSUE_OR_TICKET_LINKS,
): string {
  const { pattern, markdownPattern, issuesUrl, tickets } = linkRules
  let markdown = ''
  let last: 'text' | 'code' | 'url' = 'text'
  const append = (text: string, kind: typeof last): void => {
    if (!text) return
    // A code span that touches another code span or a URL would be read as part of it, so we add a space.
    markdown += kind === 'code' && last !== 'text' ? ` ${text}` : text
    if (kind !== 'text' || last !== 'url' || /\s/.test(text)) last = kind
  }
  for (const { text, isCode } of splitCodeSpans(stripControlCharacters(line).replace(/[\n\u2028\u2029]/g, ' '))) {
    let done = 0
    for (const match of isCode ? [] : text.matchAll(pattern)) {
      const { 0: token, 1: url, 2: mention, 3: prefix, 4: id = '', 5: issue, index } = match
      append(text.slice(done, index), 'text')
      done = index + token.length
      if (mention) append(`\`${mention}\``, 'code')
      else if (prefix) append(`[${token}](${tickets[prefix]?.replaceAll('{id}', id)})`, 'text')
      else if (issue && issuesUrl && text[index - 1] !== '!') append(`[${token}](${issuesUrl}/${issue})`, 'text')
      // We write `&lt;` and not `\<`, since a URL just before it would swallow the backslash.
      else if (pattern === markdownPattern && token.endsWith('<')) append('&lt;', 'text')
      else append(url || issue ? token : `\\${token}`, url ? 'url' : 'text')
    }
    append(text.slice(done), isCode ? 'code' : 'text')
  }
  return markdown
}

/** Splits a line into code spans and text. As in CommonMark, backticks are closed by the next equal number of them. */
function splitCodeSpans(line: string): { text: string; isCode: boolean }[] {
  const runs = [...line.matchAll(/`+/g)]
  const nextOfLength = new Map<number, RegExpExecArray>()
  const closers = new Map<RegExpExecArray, RegExpExecArray | undefined>()
  for (const run of runs.toReversed()) {
    closers.set(run, nextOfLength.get(run[0].length))
    nextOfLength.set(run[0].length, run)
  }
  const parts: { text: string; isCode: boolean }[] = []
  let done = 0
  for (const run of runs) {
    const closer = closers.get(run)
    if (run.index < done || !closer) continue
    const end = closer.index + closer[0].length
    parts.push({ text: line.slice(done, run.index), isCode: false }, { text: line.slice(run.index, end), isCode: true })
    done = end
  }
  return [...parts, { text: line.slice(done), isCode: false }]
}

/** Escapes a commit's body for Markdown. Lists, quotes and code blocks keep their shape. */
export function escapeAndAutolinkBody(text: string, linkRules: AutolinkAndEscapeRules): string[] {
  const lines: string[] = []
  let paragraph: string[] = []
  const closeParagraph = (): void => {
    for (const line of joinWrappedCodeSpans(paragraph)) lines.push(escapeLineKeepingListOrQuotePrefix(line, linkRules))
    paragraph = []
  }
  let fence: { typed: string; code: string[]; language: string } | undefined
  const closeFence = (): void => {
    if (!fence) return
    // We fence code with more backticks than it has in a row, so that the code cannot end its own block.
    const longest = (fence.code.join('\n').match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2)
    const ticks = '`'.repeat(longest + 1)
    for (const line of [ticks + fence.language, ...fence.code, ticks]) lines.push(line)
    fence = undefined
  }
  for (const line of stripControlCharacters(text).split('\n')) {
    const opener = fence ? undefined : line.match(CODE_FENCE)
    if (opener || /^\s*($|[-+*] |\d{1,9}[.)] )/.test(line)) closeParagraph()
    if (fence && isClosingFence(line, fence.typed)) closeFence()
    else if (fence) fence.code.push(line)
    else if (opener?.[1])
      fence = { typed: opener[1], code: [], language: line.slice(opener[0].length).match(/^[\w+-]{1,20}$/)?.[0] ?? '' }
    else paragraph.push(line)
  }
  closeParagraph()
  closeFence()
  return lines
}

function joinWrappedCodeSpans(paragraph: readonly string[]): string[] {
  if (paragraph.length < 2) return [...paragraph]
  const parts = splitCodeSpans(paragraph.join('\n'))
  return parts
    .map(({ text, isCode }) => (isCode ? text.replace(/\n */g, ' ') : text))
    .join('')
    .split('\n')
}

function escapeLineKeepingListOrQuotePrefix(line: string, linkRules: AutolinkAndEscapeRules): string {
  const [lead = ''] = line.match(/^[\s>]*(?:[-+*] +)?/) ?? []
  // We cut indents to three spaces, since four could start a code block, where our backslash escapes would show.
  const shape = lead.replace(/\s{4,}|\t/g, '   ')
  return (shape + escapeAndAutolinkLine(line.slice(lead.length), linkRules))
    .replace(MARKDOWN_BLOCK_START, '$1\\$2')
    .trimEnd()
}
