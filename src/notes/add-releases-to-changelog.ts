import type SemVer from 'semver/classes/semver.js'
import {
  type CustomText,
  hasDripipMarkers,
  isManualTextEndMarker,
  joinNotesPartsWithManualText,
} from './custom-markers-and-checksum.ts'
import { extractManualEdits, renderNotesWithManualEdits } from './keep-manual-edits.ts'
import {
  type ChangelogHeading,
  findUnclosedCodeFence,
  isUnreleasedHeading,
  listChangelogHeadings,
  parseHeadingVersion,
} from './parse-changelog-headings.ts'
import { type NotesRenderOptions, type ReleaseNotes, renderNotesParts } from './render-markdown.ts'

export interface NotesForChangelog {
  unreleased: ReleaseNotes
  /** The version that `--next` puts as a heading in place of "Unreleased". It replaces an earlier `--next` section. */
  next?: string
  /** The released stables, highest version first. */
  stables: { version: SemVer; date: string; notes: ReleaseNotes }[]
}

/** The lines of a file that hold the changelog (in a README, one section), and the level of its version headings. */
interface ChangelogLineSpan {
  start: number
  end: number
  level: number
}

/**
 * Adds the stables that the file lacks, and rewrites its Unreleased block. A stable that the file already has is never
 * touched, so that manual edits and other tools' text stay as they are.
 */
export function addReleasesToChangelogText(
  file: string,
  changelog: NotesForChangelog,
  style: NotesRenderOptions,
  isReadme: boolean,
): { text: string; wasOutside: boolean } {
  const bom = file.startsWith('\ufeff') ? '\ufeff' : ''
  const lineEnd = file.includes('\r\n') ? '\r\n' : (file.match(/\r|\n/)?.[0] ?? '\n')
  // Each line keeps its own line ending, so that a file with mixed endings is not normalised.
  const toLines = (text: string): string[] => text.match(/[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n/g) ?? []
  let lines = toLines(file.slice(bom.length))
  const insert = (at: number, block: string): void => {
    if (at > 0 && !/[\r\n]$/.test(lines[at - 1] ?? '')) lines[at - 1] += lineEnd
    // A code block that is never closed would swallow what is added after it.
    const fence = at === lines.length && findUnclosedCodeFence(lines)
    const gap = fence ? `${fence}\n\n` : lines[at - 1]?.trim() ? '\n' : ''
    const padded = `${gap}${block}\n${lines[at]?.trim() ? '\n' : ''}`
    lines.splice(at, 0, padded.replaceAll('\n', lineEnd))
  }
  if (isReadme ? !findChangelogLineSpan(lines, true) : !file.trim())
    insert(lines.length, isReadme ? '## Changelog' : '# Changelog')
  lines = toLines(lines.join(''))

  const range = findChangelogLineSpan(lines, isReadme) as ChangelogLineSpan
  const linesAfter = lines.length - range.end
  const removedBlocks = [cutGeneratedTextUnderHeading(lines, findUnreleasedSection(lines, range), 'Unreleased')]
  if (changelog.next) removedBlocks.push(cutUpcomingVersionSection(lines, { ...range, end: lines.length - linesAfter }))
  const previous = removedBlocks.filter(Boolean).join('')
  const { start, level } = range
  const end = lines.length - linesAfter
  const blockStyle: NotesRenderOptions = { ...style, linkIssues: true, headingLevel: Math.min(6, level + 1) }
  const present = listChangelogHeadings(lines).flatMap((heading) => {
    const version = heading.line >= start && heading.line < end ? parseHeadingVersion(heading, level) : undefined
    return version ? [{ line: heading.line, version }] : []
  })
  const known = new Set(present.map(({ version }) => version.version))
  const missing = changelog.stables.filter(({ version }) => !known.has(version.version))
  // Text that people wrote under Unreleased moves to the first stable that has been released since.
  const firstNewStable = missing.findLast(({ version }) => present.every((other) => other.version.compare(version) < 0))
  const editedNotes = firstNewStable?.notes ?? changelog.unreleased
  const { customTexts, wasOutside } = extractManualEdits(previous, editedNotes, blockStyle)

  const blocks = new Map<number, string[]>()
  const add = (at: number, title: string | undefined, body: string): void => {
    const heading = title ? `${'#'.repeat(level)} ${title}\n\n` : ''
    blocks.set(at, [...(blocks.get(at) ?? []), (heading + body).trimEnd()])
  }
  const kept: CustomText[] = firstNewStable ? [] : customTexts
  if ((changelog.unreleased.sections.length > 0 && !known.has(changelog.next ?? '')) || kept.length > 0) {
    const title = changelog.next ?? 'Unreleased'
    const own = title === 'Unreleased' ? findUnreleasedSection(lines, { start, end, level }) : undefined
    const body = renderNotesWithManualEdits(changelog.unreleased, blockStyle, kept, Number.POSITIVE_INFINITY)
    add(own?.end ?? present[0]?.line ?? end, own ? undefined : title, body)
  }
  for (const stable of missing) {
    const at = present.find(({ version }) => version.compare(stable.version) < 0)?.line ?? end
    const parts = renderNotesParts(stable.notes, blockStyle)
    const body = joinNotesPartsWithManualText(parts, stable === firstNewStable ? customTexts : [], { markers: false })
    add(at, `${stable.version} (${stable.date})`, body)
  }
  for (const [at, texts] of [...blocks].sort(([a], [b]) => b - a)) insert(at, texts.join('\n\n'))
  return { text: bom + lines.join(''), wasOutside }
}

function findChangelogLineSpan(lines: readonly string[], isReadme: boolean): ChangelogLineSpan | undefined {
  if (!isReadme) return { start: 0, end: lines.length, level: 2 }
  const headings = listChangelogHeadings(lines)
  const own = headings.find(({ text }) => /^\W*change ?log\W*$/i.test(text))
  if (!own) return undefined
  const next = headings.find(({ line, level }) => line > own.line && level <= own.level)
  return { start: own.line + 1, end: next?.line ?? lines.length, level: Math.min(6, own.level + 1) }
}

/** Finds the Unreleased heading, whoever wrote it, and the line at which its section ends. */
function findUnreleasedSection(
  lines: readonly string[],
  { start, end, level }: ChangelogLineSpan,
): (ChangelogHeading & { end: number }) | undefined {
  const headings = listChangelogHeadings(lines).filter(({ line }) => line >= start && line < end)
  const own = headings.find(isUnreleasedHeading)
  const isNext = (heading: ChangelogHeading): boolean =>
    heading.level <= Math.min(level, own?.level ?? 0) ||
    (parseHeadingVersion(heading, level) !== undefined && heading.level <= level + 1)
  return own && { ...own, end: headings.find((heading) => heading.line > own.line && isNext(heading))?.line ?? end }
}

/**
 * Removes and returns the changelog section that an earlier `--next` wrote, whose heading has a version and no date.
 * Once that version is released, it is added again like any missing stable.
 */
function cutUpcomingVersionSection(lines: string[], { start, end, level }: ChangelogLineSpan): string | undefined {
  const headings = listChangelogHeadings(lines).filter(
    (one) => one.line >= start && one.line < end && one.level <= level,
  )
  const index = headings.findIndex((heading) => parseHeadingVersion(heading, level))
  const own = headings[index]
  if (!own || own.text !== parseHeadingVersion(own, level)?.version) return undefined
  return cutGeneratedTextUnderHeading(lines, { ...own, end: headings[index + 1]?.line ?? end }, own.text)
}

/**
 * Removes and returns the text that dripip generated under a changelog heading. The heading goes too, unless a person
 * wrote it or wrote between it and that text.
 */
function cutGeneratedTextUnderHeading(
  lines: string[],
  own: (ChangelogHeading & { end: number }) | undefined,
  title: string,
): string | undefined {
  const section = own ? lines.slice(own.line + 1, own.end) : []
  if (!own || !hasDripipMarkers(section.join(''))) return undefined
  const first = section.findIndex(hasDripipMarkers)
  const last = section.findLastIndex(isManualTextEndMarker) + 1 || section.length
  const isOurHeading = own.text === title && section.slice(0, first).every((line) => !line.trim())
  const from = isOurHeading ? own.line : own.line + 1 + first
  lines.splice(from, own.line + 1 + last + (section[last]?.trim() === '' ? 1 : 0) - from)
  return section.slice(first, last).join('')
}
