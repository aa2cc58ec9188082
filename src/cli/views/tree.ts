import { count, shortSha, truncate } from '../../primitives/text.ts'
import type { TreeRow } from '../../public/problem.ts'
import type { Paint } from '../terminal.ts'
import { table } from './table.ts'

const SUBJECT_WIDTH = 44

export const EFFECT_WORDS = { major: 'major', minor: 'minor', patch: 'patch', none: 'no bump', reverted: 'reverted' }

/** `showNote` fills a column between a commit's subject and its tags. */
export function showTree<Row extends TreeRow>(
  rows: readonly Row[],
  paint: Paint,
  showNote?: (row: Row) => string,
): string[] {
  const cells = rows.map((row) => [
    `● ${paint.dim(shortSha(row.sha))}`,
    truncate(paint.plain(row.subject).replaceAll('\t', ' '), SUBJECT_WIDTH),
    showNote?.(row) ?? '',
    paint.cyan(row.labels.join(', ')),
  ])
  return table(cells).flatMap((line, index) => {
    const skipped = rows[index]?.skipped
    return skipped ? [paint.dim(`  ┆ ${count(skipped, 'more commit')}`), line] : [line]
  })
}
