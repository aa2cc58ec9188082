import {
  type CustomText,
  hasDripipMarkers,
  joinNotesPartsWithManualText,
  parseManualTextFromNotes,
  trimAndEscapeMarkersInManualText,
} from './custom-markers-and-checksum.ts'
import { removeGeneratedInstallInstructions } from './git-build-install-instructions.ts'
import {
  type NotesRenderOptions,
  type ReleaseNotes,
  renderNotesLinesAsOlderDripipDid,
  renderNotesParts,
  renderNotesWithoutMarkers,
} from './render-markdown.ts'

/** The most characters that notes may have, unless the git host has its own limit. */
export const MAX_NOTES_LENGTH = 125_000

const LIST_MARKER = /^\s{0,20}([-*+]|\d{1,9}[.)]) /

/** Matches the opening and closing lines that dripip generates in notes, so that they do not pass for manual edits. */
const GENERATED_OPENING_OR_CLOSING_LINE =
  /^(Latest is \S+ released on [\d-]+|(Average time between stable releases is [\d.]+ days|There has been one stable release)\. Last one was on [\d-]+\.|No stable releases yet\.|No releases since last stable\.|Left out to fit the size limit: [\w ,]+\.|\[(Compare with the last stable|All commits)\]\(\S+\))$/

interface ManualEdits {
  customTexts: CustomText[]
  /**
   * Whether people edited the notes outside the `<!-- @CUSTOM -->` markers, which enclose the places for their text.
   */
  wasOutside: boolean
}

/**
 * Returns the text that people added to release notes that dripip wrote. Notes that it did not write give none. A
 * stored checksum shows that there was an edit but not where, so we keep every line that we would not generate.
 */
export function extractManualEdits(
  stored: string | undefined,
  notes: ReleaseNotes,
  style: NotesRenderOptions,
): ManualEdits {
  if (!stored || !hasDripipMarkers(stored)) return { customTexts: [], wasOutside: false }
  const { customTexts, editedLines } = parseManualTextFromNotes(stored)
  if (editedLines.length === 0) return { customTexts, wasOutside: false }
  const lines = [
    ...renderNotesWithoutMarkers(notes, style).split('\n'),
    ...renderNotesLinesAsOlderDripipDid(notes, style),
  ]
  const generated = new Set(
    [...lines, ...splitParagraphs(lines).map((paragraph) => paragraph.join(' '))].map(normalizeNotesLineForComparison),
  )
  const isByHand = (text: string): boolean =>
    !text.trim() ||
    !(generated.has(normalizeNotesLineForComparison(text)) || GENERATED_OPENING_OR_CLOSING_LINE.test(text.trim()))
  // A formatter may have wrapped generated lines, so we compare whole paragraphs before single lines.
  const byHand = splitParagraphs(removeGeneratedInstallInstructions(editedLines)).flatMap((one) =>
    isByHand(one.join(' ')) ? one.filter(isByHand) : [],
  )
  const text = trimAndEscapeMarkersInManualText(byHand).replace(/\n{3,}/g, '\n\n')
  if (!text) return { customTexts, wasOutside: false }
  const folded = `<details>\n<summary>Edits from outside the custom sections</summary>\n\n${text}\n\n</details>`
  return { customTexts: [...customTexts, { section: undefined, side: 'end', text: folded }], wasOutside: true }
}

/** Groups lines into paragraphs. Each list item and each blank line also counts as one. */
function splitParagraphs(lines: readonly string[]): string[][] {
  const paragraphs: string[][] = []
  for (const line of lines) {
    const last = paragraphs.at(-1)
    if (last?.[0]?.trim() && line.trim() && !LIST_MARKER.test(line)) last.push(line)
    else paragraphs.push([line])
  }
  return paragraphs
}

/**
 * Prepares a line of notes for comparing, by dropping what may change without an edit: bullets, escapes, spaces,
 * preview labels and thanks.
 */
function normalizeNotesLineForComparison(text: string): string {
  const words = text
    .replace(LIST_MARKER, '')
    .replace(/[\s\\*_`~<>]/g, '')
    .replace(/^\[[\w-]+\.\d+\]/, '')
    .replace(/ty\[@[\w.-]+\]\([^()]+\)!/g, '')
  return words || text.trim()
}

/** Joins generated and hand-written text. If the two exceed `limit`, generated text is dropped to make room. */
export function renderNotesWithManualEdits(
  notes: ReleaseNotes,
  style: NotesRenderOptions,
  customTexts: readonly CustomText[],
  limit = MAX_NOTES_LENGTH,
): string {
  const handwritten = customTexts.reduce((size, { text }) => size + text.length + 4, 0)
  return joinNotesPartsWithManualText(renderNotesParts(notes, style, limit - handwritten), customTexts)
}

export function findManualTextsMissingFromNotes(body: string, customTexts: readonly CustomText[]): CustomText[] {
  const text = body.replace(/\r\n?/g, '\n')
  return customTexts.filter((custom) => !text.includes(`\n${custom.text}\n`))
}
