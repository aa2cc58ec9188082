import { type Custom, hasMarkers, layOut, parseStored, trimBlankLines } from './layout.ts'
import { formerLines, type Notes, renderMarkdown, renderParts, type Style } from './markdown.ts'
import { GENERATED_LINE } from './preview-opening.ts'

/** The most characters in notes, unless a forge has a limit of its own. */
export const NOTES_LIMIT = 125_000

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
  const generated = new Set([...renderMarkdown(notes, style).split('\n'), ...formerLines(notes, style)].map(comparable))
  const isByHand = (line: string): boolean =>
    !line.trim() || !(generated.has(comparable(line)) || GENERATED_LINE.test(line.trim()))
  const text = trimBlankLines(editedLines.filter(isByHand)).replace(/\n{3,}/g, '\n\n')
  if (!text) return { customs, wasOutside: false }
  const folded = `<details>\n<summary>Edits from outside the custom sections</summary>\n\n${text}\n\n</details>`
  return { customs: [...customs, { section: undefined, side: 'end', text: folded }], wasOutside: true }
}

/** An entry is the same one with or without its preview's label and its thanks. */
function comparable(line: string): string {
  return line
    .trimEnd()
    .replace(/^\* \[[\w-]+\.\d+\] /, '* ')
    .replace(/ ty \[@[\w.-]+\]\(\S+\)!/g, '')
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
