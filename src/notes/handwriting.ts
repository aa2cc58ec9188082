import { withoutInstallBlock } from './install-from-git.ts'
import { type Custom, hasMarkers, layOut, parseStored, trimBlankLines } from './layout.ts'
import { formerLines, type Notes, renderMarkdown, renderParts, type Style } from './markdown.ts'
import { GENERATED_LINE } from './preview-opening.ts'

/** The most characters in notes, unless a forge has a limit of its own. */
export const NOTES_LIMIT = 125_000

const LIST_MARKER = /^\s{0,20}([-*+]|\d{1,9}[.)]) /

interface Handwriting {
  customs: Custom[]
  /** Whether some of it was found outside the pairs. */
  wasOutside: boolean
}

/**
 * All that people wrote in stored notes. Notes with no markers are not ours to read, and have none.
 * A checksum cannot say which lines were edited, so all those are kept that `notes` would not write again.
 */
export function handwritingIn(stored: string | undefined, notes: Notes, style: Style): Handwriting {
  if (!stored || !hasMarkers(stored)) return { customs: [], wasOutside: false }
  const { customs, editedLines } = parseStored(stored)
  if (editedLines.length === 0) return { customs, wasOutside: false }
  const lines = [...renderMarkdown(notes, style).split('\n'), ...formerLines(notes, style)]
  const generated = new Set(
    [...lines, ...splitParagraphs(lines).map((paragraph) => paragraph.join(' '))].map(comparable),
  )
  const isByHand = (text: string): boolean =>
    !text.trim() || !(generated.has(comparable(text)) || GENERATED_LINE.test(text.trim()))
  // A formatter may have wrapped the lines, so a whole paragraph is tried first.
  const byHand = splitParagraphs(withoutInstallBlock(editedLines)).flatMap((one) =>
    isByHand(one.join(' ')) ? one.filter(isByHand) : [],
  )
  const text = trimBlankLines(byHand).replace(/\n{3,}/g, '\n\n')
  if (!text) return { customs, wasOutside: false }
  const folded = `<details>\n<summary>Edits from outside the custom sections</summary>\n\n${text}\n\n</details>`
  return { customs: [...customs, { section: undefined, side: 'end', text: folded }], wasOutside: true }
}

/** Each item of a list is a paragraph too, and so is each blank line. */
function splitParagraphs(lines: readonly string[]): string[][] {
  const paragraphs: string[][] = []
  for (const line of lines) {
    const last = paragraphs.at(-1)
    if (last?.[0]?.trim() && line.trim() && !LIST_MARKER.test(line)) last.push(line)
    else paragraphs.push([line])
  }
  return paragraphs
}

/** Leaves out what a formatter may change: markers, escapes and spaces. So too a preview's label, and the thanks. */
function comparable(text: string): string {
  const words = text
    .replace(LIST_MARKER, '')
    .replace(/[\s\\*_`~<>]/g, '')
    .replace(/^\[[\w-]+\.\d+\]/, '')
    .replace(/ty\[@[\w.-]+\]\([^()]+\)!/g, '')
  return words || text.trim()
}

/** The body of a release. Generated text gives way to hand-written text when the two do not fit. */
export function composeBody(notes: Notes, style: Style, customs: readonly Custom[], limit = NOTES_LIMIT): string {
  const handwritten = customs.reduce((size, { text }) => size + text.length + 4, 0)
  return layOut(renderParts(notes, style, limit - handwritten), customs)
}

/** The hand-written text that has not made it into `body`. */
export function missingFrom(body: string, customs: readonly Custom[]): Custom[] {
  const text = body.replace(/\r\n?/g, '\n')
  return customs.filter((custom) => !text.includes(`\n${custom.text}\n`))
}
