// How entries become the lines that people read, on a page or on a terminal.

import { SECTIONS } from '../plan/commits/section-titles.ts'
import { cached } from '../primitives/tasks.ts'
import type { Entry, Section } from '../public/readings.ts'
import { splitBody } from './cleaning/blocks.ts'

export const PULL_REQUEST_SUFFIX = / \([#!]\d+\)$/

export interface Line {
  entry: Entry
  /** Older entries with the same subject. */
  repeats: Entry[]
  shown: string
  /** The rest of the body. A breaking change's explanation has none. */
  folded: string
}

export function linesOf({ title, entries }: Section): Line[] {
  const bySubject = new Map<string, Entry[]>()
  for (const entry of entries) {
    // Only commits are joined, since a repeat is shown as a link to its commit.
    const subject = entry.sha ? entry.description.replace(PULL_REQUEST_SUFFIX, '') : bySubject.size
    const key = `${entry.prefix}\n${entry.scope}\n${subject}`
    cached(bySubject, key, () => []).push(entry)
  }
  return [...bySubject.values()].map((alike) => {
    const [entry, ...repeats] = alike as [Entry, ...Entry[]]
    const body = [...new Set(alike.flatMap(({ body }) => body || []))].join('\n\n')
    const isWhole = title === SECTIONS.breaking || alike.some(({ breaking, body }) => breaking === body && body)
    const { first, rest } = isWhole || !body.includes('\n') ? { first: body, rest: '' } : splitBody(body)
    return { entry, repeats, shown: first, folded: rest }
  })
}
