import type { Links } from '../forge/links.ts'
import { SECTIONS } from '../plan/commits/section-titles.ts'
import { count, shortSha } from '../primitives/text.ts'
import type { Settings } from '../project/settings.ts'
import type { Section } from '../public/readings.ts'
import { escapeBlock, escapeLine, type Linking, linkingOf } from './escape.ts'
import { type Line, linesOf, PULL_REQUEST_SUFFIX } from './lines.ts'

/** Notes before they are Markdown. */
export interface Notes {
  /** Paragraphs of our own that go before the sections. */
  opening: string[]
  sections: Section[]
  /** The tags or commits at the two ends of the series. A first release has no `from`. */
  from: string | undefined
  to: string
  settings?: Settings['notes']
  /** The sections as dripip wrote them before it cleaned bodies, to know its own lines on an old page. */
  asTyped?: () => Section[]
}

export interface Style {
  /** Without these nothing is linked. */
  links?: Links | undefined
  /** The login to thank for each commit. */
  thanks?: ReadonlyMap<string, string> | undefined
  /** A forge links `#45` in a release by itself, and not in a file. */
  linkIssues?: boolean
  headingLevel?: number
}

/** The generated Markdown, in the parts that hand-written text can go between. */
export interface Parts {
  opening: string[]
  sections: { title: string; heading: string; text: string }[]
  closing: string[]
}

/** Room for each section's heading and markers. */
const SECTION_OVERHEAD = 180
/** Room for the outer markers, and for the line that says how much was left out. */
const OVERHEAD = 450

interface Item {
  isBreaking: boolean
  source: Line
  /** Both are empty until there may be room for them. */
  line: string
  body: string
  shows: 'nothing' | 'line' | 'all'
}

/** Renders notes that take at most `limit` characters once they are laid out. */
export function renderParts(notes: Notes, style: Style, limit = Number.POSITIVE_INFINITY): Parts {
  const linking = linkingOf(style.linkIssues ? style.links?.issue : undefined, notes.settings?.links)
  const own = notes.settings?.thanks === false ? { ...style, thanks: undefined } : style
  const sections = notes.sections.map((section) => {
    const isBreaking = section.title === SECTIONS.breaking
    const items = linesOf(section).map((source): Item => ({ isBreaking, source, line: '', body: '', shows: 'nothing' }))
    return { title: escapeLine(section.title), items }
  })
  const link = compareLink(notes, style)
  const fixed = [...notes.opening, ...link, ...sections.map(({ title }) => title)].join('\n\n').length
  const items = sections.flatMap((section) => section.items)
  fit(items, limit - fixed - OVERHEAD - SECTION_OVERHEAD * sections.length, (line) => render(line, own, linking))
  const hashes = '#'.repeat(style.headingLevel ?? 4)
  return {
    opening: notes.opening,
    sections: sections
      .map(({ title, items }) => ({ title, heading: `${hashes} ${title}`, text: items.map(textOf).join('').trimEnd() }))
      .filter(({ text }) => text),
    closing: [...omissions(items), ...link],
  }
}

/** The notes as plain Markdown, with no markers. */
export function renderMarkdown(notes: Notes, style: Style, limit?: number): string {
  const { opening, sections, closing } = renderParts(notes, style, limit)
  return [...opening, ...sections.flatMap(({ heading, text }) => [heading, text]), ...closing].join('\n\n')
}

/** Each line that the notes would have had before bodies were cleaned and entries joined. */
export function formerLines({ asTyped }: Notes, style: Style): string[] {
  const linking = linkingOf(style.linkIssues ? style.links?.issue : undefined)
  return (asTyped?.() ?? []).flatMap(({ entries }) =>
    entries.flatMap((entry) => [
      render({ entry, repeats: [], shown: '', folded: '' }, style, linking).line,
      ...entry.body.split('\n').flatMap((line) => [line, ...escapeBlock(line, linking)].map((text) => `  ${text}`)),
    ]),
  )
}

/** More repeats than this are folded. */
const MOST_REPEATS_SHOWN = 4

type Rendered = Pick<Item, 'line' | 'body'>

function render({ entry, repeats, shown, folded }: Line, { links, thanks }: Style, usual: Linking): Rendered {
  const { sha, label, prefix, scope } = entry
  // An entry with no commit was written as Markdown.
  const linking = sha === null ? { ...usual, token: usual.markdownToken } : usual
  const commitLink = (sha: string): string => (links ? `[${shortSha(sha)}](${links.commit}/${sha})` : shortSha(sha))
  const suffixOf = (description: string): string =>
    escapeLine(description.match(PULL_REQUEST_SUFFIX)?.[0] ?? '', linking)
  const others = repeats.map(({ sha, description }) => commitLink(sha ?? '') + suffixOf(description)).join(', ')
  const logins = new Set([entry, ...repeats].flatMap(({ sha }) => thanks?.get(sha ?? '') ?? []))
  const words = [
    label && `[${label}]`,
    sha && commitLink(sha),
    prefix && `${prefix}:`,
    scope && `**${escapeLine(scope, linking)}:**`,
    escapeLine(entry.description, linking),
    repeats.length > 0 && repeats.length <= MOST_REPEATS_SHOWN && `(also ${others})`,
    ...(links ? [...logins].map((login) => `ty [@${login}](${links.user}/${login})!`) : []),
    repeats.length > MOST_REPEATS_SHOWN &&
      `<details><summary>${count(repeats.length, 'more commit')}</summary>${others}</details>`,
  ]
  const fold = folded
    ? ['', '<details><summary>More</summary>', '', ...escapeBlock(folded, linking), '', '</details>']
    : []
  const body =
    shown && `\n${[...escapeBlock(shown, linking), ...fold].map((line) => line && `  ${line}`).join('\n')}\n\n`
  return { line: `* ${words.filter(Boolean).join(' ')}\n`, body }
}

function textOf({ line, body, shows }: Item): string {
  return shows === 'nothing' ? '' : shows === 'line' ? line : line + body
}

/** Spends the room in order of worth: breaking entries, their explanations, other entries, their bodies. */
function fit(items: readonly Item[], room: number, rendered: (line: Line) => Rendered): void {
  let left = room
  const grow = (item: Item, shows: Item['shows'], size: number): void => {
    if (size > left) return
    left -= size
    item.shows = shows
  }
  for (const isBreaking of [true, false]) {
    const rank = items.filter((item) => item.isBreaking === isBreaking)
    for (const item of rank) {
      grow(Object.assign(item, rendered(item.source)), 'line', item.line.length)
      // An entry that could never fit is no reason to drop the rest.
      if (item.shows === 'nothing' && item.line.length <= room) return
    }
    for (const item of rank) if (item.shows === 'line') grow(item, 'all', item.body.length)
  }
}

function omissions(items: readonly Item[]): string[] {
  const entries = items.filter(({ shows }) => shows === 'nothing').length
  const bodies = items.filter(({ shows, body }) => shows === 'line' && body).length
  const lost = [entries && count(entries, 'change'), bodies && `the details of ${count(bodies, 'change')}`]
  return entries + bodies > 0 ? [`Left out to fit the size limit: ${lost.filter(Boolean).join(', and ')}.`] : []
}

function compareLink({ from, to, sections }: Notes, { links }: Style): string[] {
  if (!links || (sections.length === 0 && from === to)) return []
  const url = from ? `${links.comparison}/${from}...${to}` : `${links.history}/${to}`
  return [`[${from ? 'Compare with the last stable' : 'All commits'}](${url})`]
}
