// Chooses what to leave out of release notes that are longer than the git host allows.

import { formatCount } from '../primitives/text.ts'
import type { NotesBullet } from './merge-repeats-and-fold-bodies.ts'

/** Of the notes' size limit, we reserve this many characters for each section's heading and hidden HTML comments. */
export const CHARACTERS_RESERVED_PER_SECTION = 180
/** Of the notes' size limit, we reserve this much for the outer HTML comments and the line on what was left out. */
export const CHARACTERS_RESERVED_PER_NOTES = 450

export interface BulletWithVisibility {
  isBreaking: boolean
  source: NotesBullet
  /** The bullet's first line. It and the body are empty until we know that there may be room for the bullet. */
  line: string
  body: string
  shows: 'nothing' | 'line' | 'all'
}

export type RenderedBullet = Pick<BulletWithVisibility, 'line' | 'body'>

export function getBulletTextThatFits({ line, body, shows }: BulletWithVisibility): string {
  return shows === 'nothing' ? '' : shows === 'line' ? line : line + body
}

/** Picks what fits in the notes, in this order: breaking changes, their explanations, other changes, their bodies. */
export function chooseBulletsThatFitSizeLimit(
  items: readonly BulletWithVisibility[],
  room: number,
  render: (line: NotesBullet) => RenderedBullet,
): void {
  let left = room
  const grow = (item: BulletWithVisibility, shows: BulletWithVisibility['shows'], size: number): void => {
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

export function renderLeftOutForSizeNotice(items: readonly BulletWithVisibility[]): string[] {
  const entries = items.filter(({ shows }) => shows === 'nothing').length
  const bodies = items.filter(({ shows, body }) => shows === 'line' && body).length
  const lost = [entries && formatCount(entries, 'change'), bodies && `the details of ${formatCount(bodies, 'change')}`]
  return entries + bodies > 0 ? [`Left out to fit the size limit: ${lost.filter(Boolean).join(', and ')}.`] : []
}
