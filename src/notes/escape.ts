import { closesFence, FENCE } from '../plan/commits/body.ts'
import { withoutControls } from '../primitives/text.ts'

/** A login, a team or a scoped package. GitHub would notify all three. */
const MENTION = /(?<![A-Za-z0-9])@[A-Za-z0-9][\w-]*(?:\/[\w-]+(?:\.[\w-]+)*)?(?:@[\w-]+(?:\.[\w-]+)*)*/
/** GitHub links an address up to the next space, escapes and backticks included, so only a plain one may be a link. */
const ADDRESS = /(?<=^|[\s(])https?:\/\/[\w.:/?=%#+~,;&-]*[\w/=](?=[.,;:!?)]*(?:\s|$))/
const SPECIAL = /[\\`*[\]<&~|$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|:(?=\/\/)|(?<=[Ww]{3})\./
/** In text that was written as Markdown: an escape, a link's words, its target, and an address. */
const MARKDOWN = /\\[^<]|\[[^[\]<`]{0,200}\](?=\()|(?<=\])\([^\s()<]*\)|<https?:[^\s<>]*>|https?:\/\/[^\s<\\]*/
const ISSUE = /(?<![\w/])#(\d{1,9})(?![\w@])/
/** What would make a line a heading, an underline, a rule, a table's ruler or a workflow command. */
const BLOCK_START = /^([\s>]*(?:(?:[-+*]|\d{1,9}[.)]) [\s>]*){0,8})(#(?=[# ]|$)|=|-(?![ \w]|$)|-(?=[- ]*$)|:(?=[:-]))/

/** What becomes a link, besides plain addresses. */
export interface Linking {
  token: RegExp
  /** In its place for hand-written Markdown, which keeps its links and emphasis. HTML and mentions are still text. */
  markdownToken: RegExp
  /** With this, `#45` does, for places where the forge would not make it one. */
  issuesUrl: string | undefined
  /** Addresses with `{id}` in them, by the prefix of their tickets. */
  tickets: Record<string, string>
}

export function linkingOf(issuesUrl?: string, tickets: Record<string, string> = {}): Linking {
  const prefixes = Object.keys(tickets).map((prefix) => prefix.replace(/\W/g, '\\$&'))
  const ticket = `(?<![\\w/!-])(${prefixes.join('|') || '(?!)'})(\\d{1,12})(?!\\w)`
  const toToken = (kept: RegExp, escaped: RegExp): RegExp =>
    new RegExp(`(${kept.source})|(${MENTION.source})|${ticket}|${ISSUE.source}|${escaped.source}`, 'g')
  return { token: toToken(ADDRESS, SPECIAL), markdownToken: toToken(MARKDOWN, /\\?</), issuesUrl, tickets }
}

const NO_LINKS = linkingOf()

/** One line of a commit as Markdown that shows it as typed and does nothing else. Code spans stay code spans. */
export function escapeLine(line: string, linking: Linking = NO_LINKS): string {
  const { token: pattern, markdownToken, issuesUrl, tickets } = linking
  let markdown = ''
  let last: 'text' | 'code' | 'address' = 'text'
  const append = (text: string, kind: typeof last): void => {
    if (!text) return
    // A code span that touches another, or an address, would be read as part of that.
    markdown += kind === 'code' && last !== 'text' ? ` ${text}` : text
    if (kind !== 'text' || last !== 'address' || /\s/.test(text)) last = kind
  }
  for (const { text, isCode } of splitCodeSpans(withoutControls(line).replace(/[\n\u2028\u2029]/g, ' '))) {
    let done = 0
    for (const match of isCode ? [] : text.matchAll(pattern)) {
      const { 0: token, 1: address, 2: mention, 3: prefix, 4: id = '', 5: issue, index } = match
      append(text.slice(done, index), 'text')
      done = index + token.length
      if (mention) append(`\`${mention}\``, 'code')
      else if (prefix) append(`[${token}](${tickets[prefix]?.replaceAll('{id}', id)})`, 'text')
      else if (issue && issuesUrl && text[index - 1] !== '!') append(`[${token}](${issuesUrl}/${issue})`, 'text')
      // A bare address would swallow a backslash before the tag.
      else if (pattern === markdownToken && token.endsWith('<')) append('&lt;', 'text')
      else append(address || issue ? token : `\\${token}`, address ? 'address' : 'text')
    }
    append(text.slice(done), isCode ? 'code' : 'text')
  }
  return markdown
}

/** As in CommonMark: a run of backticks is closed by the next run of the same length. */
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

/** A commit's body as Markdown. Lists, quotes and code blocks keep their shape. */
export function escapeBlock(text: string, linking: Linking): string[] {
  const lines: string[] = []
  let paragraph: string[] = []
  const closeParagraph = (): void => {
    for (const line of withWholeSpans(paragraph)) lines.push(escapeProse(line, linking))
    paragraph = []
  }
  let fence: { typed: string; code: string[]; language: string } | undefined
  const closeFence = (): void => {
    if (!fence) return
    // Our own fence is longer than any run inside, so that nothing in the code can end it.
    const longest = (fence.code.join('\n').match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2)
    const ticks = '`'.repeat(longest + 1)
    for (const line of [ticks + fence.language, ...fence.code, ticks]) lines.push(line)
    fence = undefined
  }
  for (const line of withoutControls(text).split('\n')) {
    const opener = fence ? undefined : line.match(FENCE)
    if (opener || /^\s*($|[-+*] |\d{1,9}[.)] )/.test(line)) closeParagraph()
    if (fence && closesFence(line, fence.typed)) closeFence()
    else if (fence) fence.code.push(line)
    else if (opener?.[1])
      fence = { typed: opener[1], code: [], language: line.slice(opener[0].length).match(/^[\w+-]{1,20}$/)?.[0] ?? '' }
    else paragraph.push(line)
  }
  closeParagraph()
  closeFence()
  return lines
}

/** Joins the lines that a code span is wrapped over. */
function withWholeSpans(paragraph: readonly string[]): string[] {
  if (paragraph.length < 2) return [...paragraph]
  const parts = splitCodeSpans(paragraph.join('\n'))
  return parts
    .map(({ text, isCode }) => (isCode ? text.replace(/\n */g, ' ') : text))
    .join('')
    .split('\n')
}

function escapeProse(line: string, linking: Linking): string {
  const [lead = ''] = line.match(/^[\s>]*(?:[-+*] +)?/) ?? []
  // Four spaces could start a code block, where our escapes would show.
  const shape = lead.replace(/\s{4,}|\t/g, '   ')
  return (shape + escapeLine(line.slice(lead.length), linking)).replace(BLOCK_START, '$1\\$2').trimEnd()
}
