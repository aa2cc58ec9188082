import { formatCount, shortenSha, truncate } from '../../primitives/text.ts'
import type { TreeRow } from '../../public/problem.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { formatTable } from './columns-and-paragraphs.ts'

const SUBJECT_WIDTH = 44

export const COMMIT_EFFECT_LABELS = {
  major: 'major',
  minor: 'minor',
  patch: 'patch',
  none: 'no bump',
  reverted: 'reverted',
}

/** Draws commits one per line. The `showNote` callback adds text, such as "minor", between the subject and the tags. */
export function showCommitList<Row extends TreeRow>(
  rows: readonly Row[],
  paint: Painter,
  showNote?: (row: Row) => string,
): string[] {
  const cells = rows.map((row) => [
    `● ${paint.dim(shortenSha(row.sha))}`,
    truncate(paint.plain(row.subject).replaceAll('\t', ' '), SUBJECT_WIDTH),
    showNote?.(row) ?? '',
    paint.cyan(row.labels.join(', ')),
  ])
  return formatTable(cells).flatMap((line, index) => {
    const skipped = rows[index]?.skipped
    return skipped ? [paint.dim(`  ┆ ${formatCount(skipped, 'more commit')}`), line] : [line]
  })
}
