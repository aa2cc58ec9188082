// Turns the changes in release notes into bullets, for a release page or a terminal. Equal subjects share a bullet.

import { SECTION_TITLES } from '../plan/commits/notes-section-titles.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Entry, Section } from '../public/query-documents.ts'
import { splitOffFirstParagraph } from './cleaning/split-commit-body.ts'

export const PULL_REQUEST_NUMBER_SUFFIX = / \([#!]\d+\)$/

export interface NotesBullet {
  entry: Entry
  /** The older commits with the same subject, which share this bullet in the notes. */
  repeats: Entry[]
  shown: string
  /** The commit body after its first paragraph, shown collapsed. A breaking change's explanation is never collapsed. */
  folded: string
}

export function groupSectionIntoBullets({ title, entries }: Section): NotesBullet[] {
  const bySubject = new Map<string, Entry[]>()
  for (const entry of entries) {
    // Equal subjects share a bullet only if they come from commits, since a repeat is shown as a link to its commit.
    const subject = entry.sha ? entry.description.replace(PULL_REQUEST_NUMBER_SUFFIX, '') : bySubject.size
    const key = `${entry.prefix}\n${entry.scope}\n${subject}`
    getOrCreate(bySubject, key, () => []).push(entry)
  }
  return [...bySubject.values()].map((alike) => {
    const [entry, ...repeats] = alike as [Entry, ...Entry[]]
    const body = [...new Set(alike.flatMap(({ body }) => body || []))].join('\n\n')
    const isWhole = title === SECTION_TITLES.breaking || alike.some(({ breaking, body }) => breaking === body && body)
    const { first, rest } = isWhole || !body.includes('\n') ? { first: body, rest: '' } : splitOffFirstParagraph(body)
    return { entry, repeats, shown: first, folded: rest }
  })
}
