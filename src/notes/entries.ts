import type { Change } from '../plan/commits/commit-types.ts'
import { SECTIONS } from '../plan/commits/section-titles.ts'
import type { Update } from '../plan/versions/next-stable.ts'
import { cached } from '../primitives/tasks.ts'
import type { Entry, Section } from '../public/readings.ts'
import { onlyAnnouncesVersion } from './cleaning/announcements.ts'
import { cleanBody } from './cleaning/clean.ts'

const FIRST: string[] = [SECTIONS.breaking, SECTIONS.features, SECTIONS.fixes]
const LAST: string[] = [SECTIONS.improvements, SECTIONS.other]

export function isInStableNotes({ body, header }: Change): boolean {
  return !body.isKeptOutOfStableNotes && header?.type !== 'fix-series'
}

export interface Listing {
  packageName: string
  /** Names the preview that first shipped a commit. */
  labelOf?: ((sha: string) => string) | undefined
  /** With `none`, only breaking explanations are given. `typed` is how notes were written before they were cleaned. */
  bodies: 'clean' | 'none' | 'typed'
}

const NO_COMMIT = { sha: null, label: null, prefix: null, type: null, breaking: null, author: null, pullRequest: null }

/** Sorts changes into sections. Those that settings add come after Fixes. Empty ones are left out. */
export function toSections(
  changes: readonly Change[],
  updates: readonly Update[],
  { labelOf, bodies, packageName }: Listing,
): Section[] {
  const sections = new Map<string, Entry[]>()
  const add = (title: string, entry: Entry): void => void cached(sections, title, () => []).push(entry)
  for (const change of changes) {
    const { sha, header, section, bump, author, email, pullRequest = null } = change
    if (!section && bump !== 'major') continue
    if (change.keptLine) {
      add((bump !== 'major' && section) || SECTIONS.breaking, toKeptEntry(change, labelOf?.(sha), bodies !== 'none'))
      continue
    }
    if (bodies !== 'typed' && onlyAnnouncesVersion(change, packageName)) continue
    const { text, explanation } =
      bodies === 'typed' ? { text: change.body.text, explanation: change.body.breakingChange } : cleanBody(change)
    const description = header?.description ?? change.subject
    const body = bodies === 'none' ? '' : text
    const entry = {
      sha,
      label: labelOf?.(sha) ?? null,
      prefix: null,
      type: header?.type ?? null,
      scope: header?.scope ?? null,
      description,
      subject: description,
      breaking: bump === 'major' ? explanation || text : null,
      author: { name: author, email },
      pullRequest,
    }
    const isInSection = section && !(bump === 'major' && section === SECTIONS.breaking)
    if (bump === 'major') add(SECTIONS.breaking, { ...entry, body: explanation || (isInSection && body ? '' : text) })
    const hasPrefix = header && section === SECTIONS.improvements && header.type !== 'improve'
    if (isInSection) add(section, { ...entry, prefix: hasPrefix ? header.type : null, body })
  }
  for (const { name, version, isBreaking } of updates) {
    const entry = (subject: string): Entry => ({ ...NO_COMMIT, scope: 'deps', body: '', description: subject, subject })
    if (isBreaking) add(SECTIONS.breaking, { ...entry(`require the peer \`${name}\` at ${version}`), breaking: '' })
    add(SECTIONS.improvements, entry(`update \`${name}\` to ${version}`))
  }
  const custom = [...sections.keys()].filter((title) => !FIRST.includes(title) && !LAST.includes(title)).sort()
  return [...FIRST, ...custom, ...LAST].flatMap((title) => {
    const entries = sections.get(title)
    return entries ? [{ title, entries }] : []
  })
}

/** A person wrote the line for readers, so nothing is cleaned out of it, and no commit is put before it. */
function toKeptEntry(
  { header, subject, body, bump, keptLine }: Change,
  label: string | undefined,
  hasBody: boolean,
): Entry {
  const breaking = bump === 'major' ? body.text : null
  return {
    ...NO_COMMIT,
    label: label ?? null,
    prefix: keptLine?.prefix ?? null,
    type: header?.type ?? null,
    scope: header?.scope ?? null,
    description: subject,
    subject,
    body: breaking ?? (hasBody ? body.text : ''),
    breaking,
  }
}
