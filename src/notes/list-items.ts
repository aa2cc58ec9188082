// Turns the entries of the notes into the list items that people read, on a release page or in a terminal.

import { SECTION_TITLES } from '../plan/commits/section-titles.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Entry, Section } from '../public/query-documents.ts'
import { splitOffFirstParagraph } from './cleaning/blocks.ts'

export const PULL_REQUEST_SUFFIX = / \([#!]\d+\)$/

export interface NotesListItem {
  entry: Entry
  /** The older entries with the same subject, which share this list item. */
  repeats: Entry[]
  shown: string
  /** The rest of the body, which is shown collapsed. A breaking change's explanation is never collapsed. */
  folded: string
}

export function toNotesListItems({ title, entries }: Section): NotesListItem[] {
  const bySubject = new Map<string, Entry[]>()
  for (const entry of entries) {
    // Only entries with a commit are merged, since a repeat is shown as a link to its commit.
    const subject = entry.sha ? entry.description.replace(PULL_REQUEST_SUFFIX, '') : bySubject.size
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
