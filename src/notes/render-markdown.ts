import type { RepositoryLinkBaseUrls } from '../forge/link-base-urls.ts'
import { SECTION_TITLES } from '../plan/commits/notes-section-titles.ts'
import { formatCount, shortenSha } from '../primitives/text.ts'
import type { Settings } from '../project/settings.ts'
import type { Section } from '../public/query-documents.ts'
import {
  type AutolinkAndEscapeRules,
  buildAutolinkAndEscapeRules,
  escapeAndAutolinkBody,
  escapeAndAutolinkLine,
} from './escape-markdown-and-autolink.ts'
import {
  groupSectionIntoBullets,
  type NotesBullet,
  PULL_REQUEST_NUMBER_SUFFIX,
} from './merge-repeats-and-fold-bodies.ts'

/** The content of release notes, before it is rendered as Markdown. */
export interface ReleaseNotes {
  /** The paragraphs at the top of the release notes, before the sections that list changes. */
  opening: string[]
  sections: Section[]
  /** The tags or commits at the two ends of the range that the notes cover. A first release has no `from`. */
  from: string | undefined
  to: string
  settings?: Settings['notes']
  /** Returns the notes with raw commit bodies, as older dripips wrote them, so that those do not pass for edits. */
  getUncleanedSections?: () => Section[]
}

export interface NotesRenderOptions {
  /** The base URLs for links to commits and issues. Without them, the notes have no links into the git host. */
  links?: RepositoryLinkBaseUrls | undefined
  /** The login to thank for each commit, by sha. */
  thanks?: ReadonlyMap<string, string> | undefined
  /** Whether to make `#45` a link. A git host does that itself on a release page, but not in a file. */
  linkIssues?: boolean
  headingLevel?: number
}

/** The generated Markdown, in the parts that hand-written text can go between. */
export interface RenderedNotesParts {
  opening: string[]
  sections: { title: string; heading: string; text: string }[]
  closing: string[]
}

/** Of the notes' size limit, we reserve this many characters for each section's heading and hidden HTML comments. */
const SECTION_OVERHEAD = 180
/** Of the notes' size limit, we reserve this much for the outer HTML comments and the line on what was left out. */
const NOTES_OVERHEAD = 450

interface SizedListItem {
  isBreaking: boolean
  source: NotesBullet
  /** The bullet's first line. It and the body are empty until we know that there may be room for the bullet. */
  line: string
  body: string
  shows: 'nothing' | 'line' | 'all'
}

/** Renders notes that take at most `limit` characters, counting the hidden HTML comments that are added later. */
export function renderNotesParts(
  notes: ReleaseNotes,
  style: NotesRenderOptions,
  limit = Number.POSITIVE_INFINITY,
): RenderedNotesParts {
  const linkRules = buildAutolinkAndEscapeRules(
    style.linkIssues ? style.links?.issue : undefined,
    notes.settings?.links,
  )
  const own = notes.settings?.thanks === false ? { ...style, thanks: undefined } : style
  const sections = notes.sections.map((section) => {
    const isBreaking = section.title === SECTION_TITLES.breaking
    const items = groupSectionIntoBullets(section).map(
      (source): SizedListItem => ({ isBreaking, source, line: '', body: '', shows: 'nothing' }),
    )
    return { title: escapeAndAutolinkLine(section.title), items }
  })
  const link = renderCompareLink(notes, style)
  const fixed = [...notes.opening, ...link, ...sections.map(({ title }) => title)].join('\n\n').length
  const items = sections.flatMap((section) => section.items)
  fitItemsToLimit(items, limit - fixed - NOTES_OVERHEAD - SECTION_OVERHEAD * sections.length, (line) =>
    renderBullet(line, own, linkRules),
  )
  const hashes = '#'.repeat(style.headingLevel ?? 4)
  return {
    opening: notes.opening,
    sections: sections
      .map(({ title, items }) => ({
        title,
        heading: `${hashes} ${title}`,
        text: items.map(getVisibleText).join('').trimEnd(),
      }))
      .filter(({ text }) => text),
    closing: [...renderOmissionNotice(items), ...link],
  }
}

/** Renders the notes as plain Markdown, without the hidden HTML comments that track manual edits. */
export function renderNotesWithoutMarkers(notes: ReleaseNotes, style: NotesRenderOptions, limit?: number): string {
  const { opening, sections, closing } = renderNotesParts(notes, style, limit)
  return [...opening, ...sections.flatMap(({ heading, text }) => [heading, text]), ...closing].join('\n\n')
}

/** Renders the lines that older versions of dripip wrote, which did not clean bodies or merge repeated subjects. */
export function renderNotesLinesAsOlderDripipDid(
  { getUncleanedSections }: ReleaseNotes,
  style: NotesRenderOptions,
): string[] {
  const linkRules = buildAutolinkAndEscapeRules(style.linkIssues ? style.links?.issue : undefined)
  return (getUncleanedSections?.() ?? []).flatMap(({ entries }) =>
    entries.flatMap((entry) => [
      renderBullet({ entry, repeats: [], shown: '', folded: '' }, style, linkRules).line,
      ...entry.body
        .split('\n')
        .flatMap((line) => [line, ...escapeAndAutolinkBody(line, linkRules)].map((text) => `  ${text}`)),
    ]),
  )
}

/** Commits with the same subject share one bullet. If more than this many repeat it, their links are collapsed. */
const MAX_SAME_SUBJECT_LINKS_UNFOLDED = 4

type RenderedListItem = Pick<SizedListItem, 'line' | 'body'>

function renderBullet(
  { entry, repeats, shown, folded }: NotesBullet,
  { links, thanks }: NotesRenderOptions,
  commitRules: AutolinkAndEscapeRules,
): RenderedListItem {
  const { sha, label, prefix, scope } = entry
  // Text that has no commit, such as a line from a changelog, is already Markdown, so we escape less of it.
  const linkRules = sha === null ? { ...commitRules, pattern: commitRules.markdownPattern } : commitRules
  const commitLink = (sha: string): string => (links ? `[${shortenSha(sha)}](${links.commit}/${sha})` : shortenSha(sha))
  const renderPullRequestSuffix = (description: string): string =>
    escapeAndAutolinkLine(description.match(PULL_REQUEST_NUMBER_SUFFIX)?.[0] ?? '', linkRules)
  const others = repeats
    .map(({ sha, description }) => commitLink(sha ?? '') + renderPullRequestSuffix(description))
    .join(', ')
  const logins = new Set([entry, ...repeats].flatMap(({ sha }) => thanks?.get(sha ?? '') ?? []))
  const words = [
    label && `[${label}]`,
    sha && commitLink(sha),
    prefix && `${prefix}:`,
    scope && `**${escapeAndAutolinkLine(scope, linkRules)}:**`,
    escapeAndAutolinkLine(entry.description, linkRules),
    repeats.length > 0 && repeats.length <= MAX_SAME_SUBJECT_LINKS_UNFOLDED && `(also ${others})`,
    ...(links ? [...logins].map((login) => `ty [@${login}](${links.user}/${login})!`) : []),
    repeats.length > MAX_SAME_SUBJECT_LINKS_UNFOLDED &&
      `<details><summary>${formatCount(repeats.length, 'more commit')}</summary>${others}</details>`,
  ]
  const fold = folded
    ? ['', '<details><summary>More</summary>', '', ...escapeAndAutolinkBody(folded, linkRules), '', '</details>']
    : []
  const body =
    shown &&
    `\n${[...escapeAndAutolinkBody(shown, linkRules), ...fold].map((line) => line && `  ${line}`).join('\n')}\n\n`
  return { line: `* ${words.filter(Boolean).join(' ')}\n`, body }
}

function getVisibleText({ line, body, shows }: SizedListItem): string {
  return shows === 'nothing' ? '' : shows === 'line' ? line : line + body
}

/** Picks what fits in the notes, in this order: breaking changes, their explanations, other changes, their bodies. */
function fitItemsToLimit(
  items: readonly SizedListItem[],
  room: number,
  render: (line: NotesBullet) => RenderedListItem,
): void {
  let left = room
  const grow = (item: SizedListItem, shows: SizedListItem['shows'], size: number): void => {
    if (size > left) return
    left -= size
    item.shows = shows
  }
  for (const isBreaking of [true, false]) {
    const group = items.filter((item) => item.isBreaking === isBreaking)
    for (const item of group) {
      grow(Object.assign(item, render(item.source)), 'line', item.line.length)
      // We stop at the first bullet that does not fit, unless it is so long that it never could.
      if (item.shows === 'nothing' && item.line.length <= room) return
    }
    for (const item of group) if (item.shows === 'line') grow(item, 'all', item.body.length)
  }
}

function renderOmissionNotice(items: readonly SizedListItem[]): string[] {
  const entries = items.filter(({ shows }) => shows === 'nothing').length
  const bodies = items.filter(({ shows, body }) => shows === 'line' && body).length
  const lost = [entries && formatCount(entries, 'change'), bodies && `the details of ${formatCount(bodies, 'change')}`]
  return entries + bodies > 0 ? [`Left out to fit the size limit: ${lost.filter(Boolean).join(', and ')}.`] : []
}

function renderCompareLink({ from, to, sections }: ReleaseNotes, { links }: NotesRenderOptions): string[] {
  if (!links || (sections.length === 0 && from === to)) return []
  const url = from ? `${links.comparison}/${from}...${to}` : `${links.history}/${to}`
  return [`[${from ? 'Compare with the last stable' : 'All commits'}](${url})`]
}
