import { createHash } from 'node:crypto'
import { DRIPIP_VERSION } from '../public/placeholder-and-own-version.ts'
import type { RenderedNotesParts } from './render-markdown.ts'
import { isYankNotice } from './yank-notice-text.ts'

/**
 * Text that a person wrote in release notes, between two `<!-- @CUSTOM -->` markers. Each section has such a pair at
 * its start and at its end, and so do the notes as a whole, for which `section` is undefined.
 */
export interface CustomText {
  section: string | undefined
  side: 'start' | 'end'
  text: string
}

interface ManualTextsAndEditedLines {
  customTexts: CustomText[]
  /** All lines of the notes outside the places meant for people's text, if someone has edited them. Otherwise empty. */
  editedLines: string[]
}

const MANUAL_TEXT_START_MARKER = '<!-- @CUSTOM { "side": "start" } -->'
const MANUAL_TEXT_END_MARKER = '<!-- @CUSTOM { "side": "end" } -->'
// We never put commit text at the start of a line, so a commit cannot fake one of these hidden HTML comments.
const MANUAL_TEXT_MARKER_PATTERN = /^<!--\s*@CUSTOM\s*\{\s*"side"\s*:\s*"(start|end)"\s*\}\s*-->(.*)$/
export const METADATA_HTML_COMMENT = /^<!--\s*@META\s*(\{[^{}]*\})\s*-->(.*)$/

/** Whether dripip wrote these notes. */
export function hasDripipMarkers(body: string): boolean {
  return /^<!--\s*@(META|CUSTOM)\b/m.test(body)
}

export function isManualTextEndMarker(line: string): boolean {
  return line.trimEnd().match(MANUAL_TEXT_MARKER_PATTERN)?.[1] === 'end'
}

/** Whether two release notes were generated with the same text, whatever people have written in them since. */
export function hasSameGeneratedNotes(body: string, other: string): boolean {
  const readChecksum = (text: string): string | undefined => text.match(/^<!--\s*@META.*"checksum"\s*:\s*"(\w+)"/m)?.[1]
  return readChecksum(body) === readChecksum(other)
}

/** Hashes generated notes, to detect edits later. We skip blank lines and trailing spaces, which editors change. */
function hashGeneratedNotes(lines: readonly string[]): string {
  const text = lines
    .map((line) => line.trimEnd())
    .filter(Boolean)
    .join('\n')
  return createHash('sha256').update(text).digest('hex').slice(0, 16)
}

/**
 * Joins the generated parts of the notes with people's own text. Their text moves to the end if its section is gone.
 */
export function joinNotesPartsWithManualText(
  { opening, sections, closing }: RenderedNotesParts,
  customTexts: readonly CustomText[],
  { markers = true } = {},
): string {
  const titles = new Set(sections.map(({ title }) => title))
  const hasSection = ({ section }: CustomText): boolean => section === undefined || titles.has(section)
  const orphans = customTexts.filter((custom) => !hasSection(custom))
  const pair = (section: string | undefined, side: CustomText['side'], extraTexts: CustomText[] = []): string => {
    const own = customTexts.filter((custom) => custom.section === section && custom.side === side)
    const text = [...own, ...extraTexts].map((custom) => custom.text).join('\n\n')
    return markers
      ? [MANUAL_TEXT_START_MARKER, ...(text ? [`\n${text}\n`] : []), MANUAL_TEXT_END_MARKER].join('\n')
      : text
  }
  const generated = [...opening, ...sections.flatMap(({ heading, text }) => [heading, text]), ...closing]
  const checksum = hashGeneratedNotes(generated.join('\n').split('\n'))
  const meta = markers ? `<!-- @META { "checksum": "${checksum}", "dripipVersion": "${DRIPIP_VERSION}" } -->\n` : ''
  const blocks = sections.flatMap(({ title, heading, text }) => [
    heading,
    pair(title, 'start'),
    text,
    pair(title, 'end'),
  ])
  return [meta + pair(undefined, 'start'), ...opening, ...blocks, ...closing, pair(undefined, 'end', orphans)]
    .filter(Boolean)
    .join('\n\n')
}

/** Finds what people wrote in release notes. Text beside an unpaired `<!-- @CUSTOM -->` marker counts as an edit. */
export function parseManualTextFromNotes(body: string): ManualTextsAndEditedLines {
  const customTexts: CustomText[] = []
  const outside: string[] = []
  let checksum: string | undefined
  let open: string[] | undefined
  let section: string | undefined
  let pairsInSection = 0
  const putOutside = (lines: readonly string[]): void => {
    for (const line of lines) {
      outside.push(line)
      const title = line.match(/^#{1,6} +(\S.*)/)?.[1]
      if (!title) continue
      section = title.trimEnd()
      pairsInSection = 0
    }
  }

  for (const line of body.replace(/^\ufeff/, '').split(/\r\n?|\n/)) {
    if (isYankNotice(line)) continue
    const [, side, afterMarker = ''] = line.match(MANUAL_TEXT_MARKER_PATTERN) ?? []
    const [, meta, afterMeta = ''] = (checksum === undefined && !open && line.match(METADATA_HTML_COMMENT)) || []
    if (meta) {
      checksum = meta.match(/"checksum"\s*:\s*"(\w*)"/)?.[1] ?? ''
      putOutside([afterMeta])
    } else if (side === 'start') {
      putOutside(open ?? [])
      open = [afterMarker]
    } else if (side === 'end') {
      const text = trimAndEscapeMarkersInManualText(open ?? [])
      const place = pairsInSection++
      if (text)
        customTexts.push({ section: place < 2 ? section : undefined, side: place === 0 ? 'start' : 'end', text })
      open = undefined
      putOutside([afterMarker])
    } else if (open) open.push(line)
    else putOutside([line])
  }
  putOutside(open ?? [])
  return { customTexts, editedLines: hashGeneratedNotes(outside) === checksum ? [] : outside }
}

/** Trims a person's text, and escapes any of dripip's hidden HTML comments in it, which we would later obey. */
export function trimAndEscapeMarkersInManualText(lines: readonly string[]): string {
  const isText = (line: string): boolean => line.trim() !== ''
  const kept = lines.slice(Math.max(0, lines.findIndex(isText)), lines.findLastIndex(isText) + 1)
  return kept.join('\n').replace(/^<(?=!--\s*@(CUSTOM|META)\b)/gm, '&lt;')
}
