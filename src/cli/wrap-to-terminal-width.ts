// Fits text to a terminal. A command is never broken, since a line feed in it would spoil it for pasting.

import { stripControlCharacters } from '../primitives/text.ts'

const KNOWN_PROGRAMS_PATTERN = '(?:dripip|git|gh|glab|npm|npx|pnpm|yarn|bun)'
/** Matches a command to paste: whatever follows a colon and two spaces, or a whole line such as `git push`. */
const COMMAND_TO_PASTE_PATTERN = `(?<=: {2,})\\S.*|(?<=^ *)${KNOWN_PROGRAMS_PATTERN} .*[^.:?]$`
const COMMAND_IN_SENTENCE = `\\(?${KNOWN_PROGRAMS_PATTERN} (?:auth )?[a-z-]+(?: --?[\\w-]+(?: [A-Z<]\\S*)?)*`
const FLAG_WITH_VALUE = '--[\\w-]+ [A-Z<]'
const SHORT_QUOTATION = '\\(?"[^"]{1,38}"'
/** Matches a word or command that wrapping must not split. The lookahead avoids quadratic time on runs of spaces. */
const UNWRAPPABLE_TEXT_PATTERN = `(?=\\S)(?:${COMMAND_TO_PASTE_PATTERN}|(?:${COMMAND_IN_SENTENCE}|${FLAG_WITH_VALUE}|${SHORT_QUOTATION}|\\S)\\S*)`
/** Matches a line's indent, with a mark such as ✔ or a number such as "1." */
const INDENT_AND_BULLET_PATTERN = /^ *(?:(?:[^\w\s]|\d+\.) )?/
const MIN_COLUMN_WIDTH = 28

/** Wraps text to the terminal's width. With no width, as when the output is piped, the text stays as it is. */
export function wrapText(text: string, width: number | undefined): string {
  return width ? text.replace(/[^\n]+/g, (line) => wrapLine(line, width)) : text
}

function wrapLine(line: string, width: number): string {
  const plain = stripControlCharacters(line)
  if (plain.length <= width) return line
  const breaks = chooseLineBreaks(plain, width)
  // Breaks were chosen on the uncoloured text. They fit the coloured text too, since colour codes hold no spaces.
  let at = 0
  return line.replace(/( *)([^ ]*)/g, (whole, gap: string, word: string) => {
    const indent = breaks.get(at + gap.length)
    at += stripControlCharacters(whole).length
    return indent === undefined ? whole : `\n${' '.repeat(indent)}${word}`
  })
}

/** Returns a map from the offset at which each new line starts to the indent of that line. */
function chooseLineBreaks(plain: string, width: number): Map<number, number> {
  const lead = INDENT_AND_BULLET_PATTERN.exec(plain)?.[0].length ?? 0
  const breaks = new Map<number, number>()
  let hangingIndent = lead
  let shift = 0
  for (const { 0: piece, index } of plain.matchAll(new RegExp(UNWRAPPABLE_TEXT_PATTERN, 'g'))) {
    if (index <= lead) continue
    const isAfterGap = plain.endsWith('  ', index)
    if (index + piece.length - shift > width) {
      const indent = isAfterGap && !piece.startsWith('[') ? lead + 2 : hangingIndent
      breaks.set(index, indent)
      shift = index - indent
    }
    // When a table row wraps, the next line is indented to the current column, if that leaves enough room.
    if (isAfterGap) hangingIndent = index - shift <= width - MIN_COLUMN_WIDTH ? index - shift : lead + 2
  }
  return breaks
}
