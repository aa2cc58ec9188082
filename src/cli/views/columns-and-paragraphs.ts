import { stripVTControlCharacters } from 'node:util'

/** Aligns the cells in columns. Colour codes take no width, and a column that is all empty is left out. */
export function formatTable(rows: readonly (readonly string[])[], indent = '  '): string[] {
  const measureWidth = (cell = ''): number => stripVTControlCharacters(cell).length
  const length = Math.max(0, ...rows.map((row) => row.length))
  const widths = Array.from({ length }, (_, column) => Math.max(...rows.map((row) => measureWidth(row[column]))))
  const pad = (cell: string, column: number): string =>
    widths[column] ? cell + ' '.repeat(widths[column] - measureWidth(cell) + 2) : ''
  return rows.map((row) => (indent + row.map(pad).join('')).trimEnd())
}

/** Joins blocks of lines with a blank line between them, and skips empty blocks. */
export function joinParagraphs(...blocks: (readonly string[])[]): string {
  return blocks
    .filter((block) => block.length > 0)
    .map((block) => block.join('\n'))
    .join('\n\n')
}
