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
  type BulletWithVisibility,
  CHARACTERS_RESERVED_PER_NOTES,
  CHARACTERS_RESERVED_PER_SECTION,
  chooseBulletsThatFitSizeLimit,
  getBulletTextThatFits,
  type RenderedBullet,
  renderLeftOutForSizeNotice,
} from './fit-size-limit.ts'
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
      (source): BulletWithVisibility => ({ isBreaking, source, line: '', body: '', shows: 'nothing' }),
    )
    return { title: escapeAndAutolinkLine(section.title), items }
  })
  const link = renderCompareLink(notes, style)
  const fixed = [...notes.opening, ...link, ...sections.map(({ title }) => title)].join('\n\n').length
  const items = sections.flatMap((section) => section.items)
  chooseBulletsThatFitSizeLimit(
    items,
    limit - fixed - CHARACTERS_RESERVED_PER_NOTES - CHARACTERS_RESERVED_PER_SECTION * sections.length,
    (line) => renderBullet(line, own, linkRules),
  )
  const hashes = '#'.repeat(style.headingLevel ?? 4)
  return {
    opening: notes.opening,
    sections: sections
      .map(({ title, items }) => ({
        title,
        heading: `${hashes} ${title}`,
        text: items.map(getBulletTextThatFits).join('').trimEnd(),
      }))
      .filter(({ text }) => text),
    closing: [...renderLeftOutForSizeNotice(items), ...link],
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

function renderBullet(
  { entry, repeats, shown, folded }: NotesBullet,
  { links, thanks }: NotesRenderOptions,
  commitRules: AutolinkAndEscapeRules,
): RenderedBullet {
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

function renderCompareLink({ from, to, sections }: ReleaseNotes, { links }: NotesRenderOptions): string[] {
  if (!links || (sections.length === 0 && from === to)) return []
  const url = from ? `${links.comparison}/${from}...${to}` : `${links.history}/${to}`
  return [`[${from ? 'Compare with the last stable' : 'All commits'}](${url})`]
}
