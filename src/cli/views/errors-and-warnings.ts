import type { Exception, Problem } from '../../index.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { joinParagraphs } from './columns-and-paragraphs.ts'
import { showCommitList } from './commit-list.ts'
import { showUnfinishedReleases } from './planned-and-unfinished-steps.ts'

export function showProblem(
  { code, summary, fix, tree }: Problem,
  kind: 'failure' | 'warning' | 'stop',
  paint: Painter,
): string {
  const mark = { failure: paint.red('✖'), warning: paint.yellow('⚠'), stop: paint.cyan('○') }[kind]
  const headline = `${mark} ${paint.plain(summary)}  ${paint.dim(`[${code}]`)}`
  const advice = fix ? [`  ${paint.plain(fix)}`] : []
  return tree?.length
    ? joinParagraphs([headline], showCommitList(tree, paint), advice)
    : [headline, ...advice].join('\n')
}

/** Formats errors or warnings. When several in a row have the same advice, it is printed once, after the last. */
function showProblemList(problems: readonly Problem[], kind: 'failure' | 'warning', paint: Painter): string[] {
  return problems.map((one, index) =>
    showProblem(one.fix === problems[index + 1]?.fix ? { ...one, fix: undefined } : one, kind, paint),
  )
}

/** Formats the warnings, skipping any that already appear in `rest`, the text of the command's other output. */
export function showUnprintedWarnings(warnings: readonly Problem[], rest: string, paint: Painter): string[] {
  const unprinted = warnings.filter(({ summary }) => !rest.includes(paint.plain(summary)))
  return showProblemList([...new Map(unprinted.map((one) => [one.summary, one])).values()], 'warning', paint)
}

export function showFailuresAndUnfinishedReleases({ data: { context } }: Exception, paint: Painter): string {
  const failures = showProblemList(context.failures, 'failure', paint).map((text) => [text])
  return joinParagraphs(...failures, showUnfinishedReleases(context.releases, paint))
}
