import type { Change } from '../plan/commits/bump-and-section-by-type.ts'
import { SECTION_TITLES } from '../plan/commits/notes-section-titles.ts'
import type { DependencyUpdate } from '../plan/versions/next-stable.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Entry, Section } from '../public/query-documents.ts'
import { isVersionBumpCommit } from './cleaning/detect-version-bump-commits.ts'
import { stripToolTextFromCommitBody } from './cleaning/strip-tool-text.ts'

const LEADING_SECTIONS: string[] = [SECTION_TITLES.breaking, SECTION_TITLES.features, SECTION_TITLES.fixes]
const TRAILING_SECTIONS: string[] = [SECTION_TITLES.improvements, SECTION_TITLES.other]

export function shouldListChangeInStableNotes({ body, header }: Change): boolean {
  return !body.isKeptOutOfStableNotes && header?.type !== 'fix-series'
}

export interface NotesSectionOptions {
  packageName: string
  /** Returns the label of the preview that first released a commit, such as `next.2`. */
  getPreviewLabel?: ((sha: string) => string) | undefined
  /** How commit bodies appear: `clean` without bots' text, `none` only for breaking changes, `typed` as written. */
  bodies: 'clean' | 'none' | 'typed'
}

const NULL_COMMIT_FIELDS_FOR_NOTES_ENTRY = {
  sha: null,
  label: null,
  prefix: null,
  type: null,
  breaking: null,
  author: null,
  pullRequest: null,
}

/** Sorts changes into the notes' sections. Users' own sections come after Fixes, and empty ones are left out. */
export function groupChangesIntoSections(
  changes: readonly Change[],
  updates: readonly DependencyUpdate[],
  { getPreviewLabel, bodies, packageName }: NotesSectionOptions,
): Section[] {
  const sections = new Map<string, Entry[]>()
  const add = (title: string, entry: Entry): void => void getOrCreate(sections, title, () => []).push(entry)
  for (const change of changes) {
    const { sha, header, section, bump, author, email, pullRequest = null } = change
    if (!section && bump !== 'major') continue
    if (change.changelogLine) {
      const title = (bump !== 'major' && section) || SECTION_TITLES.breaking
      add(title, convertChangelogChangeToNotesEntry(change, getPreviewLabel?.(sha), bodies !== 'none'))
      continue
    }
    if (bodies !== 'typed' && isVersionBumpCommit(change, packageName)) continue
    const { text, explanation } =
      bodies === 'typed'
        ? { text: change.body.text, explanation: change.body.breakingChange }
        : stripToolTextFromCommitBody(change)
    const description = header?.description ?? change.subject
    const body = bodies === 'none' ? '' : text
    const entry = {
      sha,
      label: getPreviewLabel?.(sha) ?? null,
      prefix: null,
      type: header?.type ?? null,
      scope: header?.scope ?? null,
      description,
      subject: description,
      breaking: bump === 'major' ? explanation || text : null,
      author: { name: author, email },
      pullRequest,
    }
    const isInSection = section && !(bump === 'major' && section === SECTION_TITLES.breaking)
    if (bump === 'major')
      add(SECTION_TITLES.breaking, { ...entry, body: explanation || (isInSection && body ? '' : text) })
    const hasPrefix = header && section === SECTION_TITLES.improvements && header.type !== 'improve'
    if (isInSection) add(section, { ...entry, prefix: hasPrefix ? header.type : null, body })
  }
  for (const { name, version, isBreaking } of updates) {
    const entry = (subject: string): Entry => ({
      ...NULL_COMMIT_FIELDS_FOR_NOTES_ENTRY,
      scope: 'deps',
      body: '',
      description: subject,
      subject,
    })
    if (isBreaking)
      add(SECTION_TITLES.breaking, { ...entry(`require the peer \`${name}\` at ${version}`), breaking: '' })
    add(SECTION_TITLES.improvements, entry(`update \`${name}\` to ${version}`))
  }
  const custom = [...sections.keys()]
    .filter((title) => !LEADING_SECTIONS.includes(title) && !TRAILING_SECTIONS.includes(title))
    .sort()
  return [...LEADING_SECTIONS, ...custom, ...TRAILING_SECTIONS].flatMap((title) => {
    const entries = sections.get(title)
    return entries ? [{ title, entries }] : []
  })
}

/** Converts a line of a hand-written changelog. It was written for readers, so it gets no cleaning or commit link. */
function convertChangelogChangeToNotesEntry(
  { header, subject, body, bump, changelogLine }: Change,
  label: string | undefined,
  hasBody: boolean,
): Entry {
  const breaking = bump === 'major' ? body.text : null
  return {
    ...NULL_COMMIT_FIELDS_FOR_NOTES_ENTRY,
    label: label ?? null,
    prefix: changelogLine?.prefix ?? null,
    type: header?.type ?? null,
    scope: header?.scope ?? null,
    description: subject,
    subject,
    body: breaking ?? (hasBody ? body.text : ''),
    breaking,
  }
}
