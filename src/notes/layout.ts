import { createHash } from 'node:crypto'
import { OWN_VERSION } from '../public/own-version.ts'
import type { Parts } from './markdown.ts'
import { isYankNotice } from './yank-notice.ts'

/** Hand-written text, and the pair that it stands in. Without a section, that is a pair of the notes as a whole. */
export interface Custom {
  section: string | undefined
  side: 'start' | 'end'
  text: string
}

/** Notes as they were found stored. */
export interface Stored {
  customs: Custom[]
  /** The lines outside the pairs, when they are not the ones that the checksum covers. */
  editedLines: string[]
}

const START = '<!-- @CUSTOM { "side": "start" } -->'
const END = '<!-- @CUSTOM { "side": "end" } -->'
// Commit text is never at the start of a line, so it cannot pass for a marker.
const PAIR_MARKER = /^<!--\s*@CUSTOM\s*\{\s*"side"\s*:\s*"(start|end)"\s*\}\s*-->(.*)$/
export const META_MARKER = /^<!--\s*@META\s*(\{[^{}]*\})\s*-->(.*)$/

/** Whether dripip wrote these notes. */
export function hasMarkers(body: string): boolean {
  return /^<!--\s*@(META|CUSTOM)\b/m.test(body)
}

export function isEndMarker(line: string): boolean {
  return line.trimEnd().match(PAIR_MARKER)?.[1] === 'end'
}

/** Whether the two were generated with the same text, whatever people have written in them since. */
export function hasSameNotes(body: string, other: string): boolean {
  const checksumIn = (text: string): string | undefined => text.match(/^<!--\s*@META.*"checksum"\s*:\s*"(\w+)"/m)?.[1]
  return checksumIn(body) === checksumIn(other)
}

/** Blank lines and line ends are left out, since editors change them. */
function checksumOf(lines: readonly string[]): string {
  const text = lines
    .map((line) => line.trimEnd())
    .filter(Boolean)
    .join('\n')
  return createHash('sha256').update(text).digest('hex').slice(0, 16)
}

/** Puts hand-written text between the generated parts. Text whose section has gone moves to the end. */
export function layOut(
  { opening, sections, closing }: Parts,
  customs: readonly Custom[],
  { markers = true } = {},
): string {
  const titles = new Set(sections.map(({ title }) => title))
  const isHome = ({ section }: Custom): boolean => section === undefined || titles.has(section)
  const homeless = customs.filter((custom) => !isHome(custom))
  const pair = (section: string | undefined, side: Custom['side'], guests: Custom[] = []): string => {
    const own = customs.filter((custom) => custom.section === section && custom.side === side)
    const text = [...own, ...guests].map((custom) => custom.text).join('\n\n')
    return markers ? [START, ...(text ? [`\n${text}\n`] : []), END].join('\n') : text
  }
  const generated = [...opening, ...sections.flatMap(({ heading, text }) => [heading, text]), ...closing]
  const checksum = checksumOf(generated.join('\n').split('\n'))
  const meta = markers ? `<!-- @META { "checksum": "${checksum}", "dripipVersion": "${OWN_VERSION}" } -->\n` : ''
  const blocks = sections.flatMap(({ title, heading, text }) => [
    heading,
    pair(title, 'start'),
    text,
    pair(title, 'end'),
  ])
  return [meta + pair(undefined, 'start'), ...opening, ...blocks, ...closing, pair(undefined, 'end', homeless)]
    .filter(Boolean)
    .join('\n\n')
}

/** Takes stored notes apart. A marker without its partner makes no pair, and its text counts as an edit. */
export function parseStored(body: string): Stored {
  const customs: Custom[] = []
  const outside: string[] = []
  let checksum: string | undefined
  let open: string[] | undefined
  let section: string | undefined
  let pairsInSection = 0
  const putOutside = (lines: readonly string[]): void => {
    for (const line of lines) {
      outside.push(line)
      const title = line.match(/^#{1,6} +(\S.*)/)?.[1]
      if (title) [section, pairsInSection] = [title.trimEnd(), 0]
    }
  }

  for (const line of body.replace(/^\ufeff/, '').split(/\r\n?|\n/)) {
    if (isYankNotice(line)) continue
    const [, side, afterMarker = ''] = line.match(PAIR_MARKER) ?? []
    const [, meta, afterMeta = ''] = (checksum === undefined && !open && line.match(META_MARKER)) || []
    if (meta) {
      checksum = meta.match(/"checksum"\s*:\s*"(\w*)"/)?.[1] ?? ''
      putOutside([afterMeta])
    } else if (side === 'start') {
      putOutside(open ?? [])
      open = [afterMarker]
    } else if (side === 'end') {
      const text = trimBlankLines(open ?? [])
      const place = pairsInSection++
      if (text) customs.push({ section: place < 2 ? section : undefined, side: place === 0 ? 'start' : 'end', text })
      open = undefined
      putOutside([afterMarker])
    } else if (open) open.push(line)
    else putOutside([line])
  }
  putOutside(open ?? [])
  return { customs, editedLines: checksumOf(outside) === checksum ? [] : outside }
}

/** Also disarms a marker that stands inside the text, which the next reading would otherwise obey. */
export function trimBlankLines(lines: readonly string[]): string {
  const isText = (line: string): boolean => line.trim() !== ''
  const kept = lines.slice(Math.max(0, lines.findIndex(isText)), lines.findLastIndex(isText) + 1)
  return kept.join('\n').replace(/^<(?=!--\s*@(CUSTOM|META)\b)/gm, '&lt;')
}
