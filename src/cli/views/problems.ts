import type { Exception, Problem, ReleaseItem } from '../../index.ts'
import type { Paint } from '../terminal.ts'
import { paragraphs, table } from './table.ts'
import { showTree } from './tree.ts'

/** What is wrong, then the commits that show it, then what mends it. */
export function showProblem(
  { code, summary, fix, tree }: Problem,
  kind: 'failure' | 'warning' | 'stop',
  paint: Paint,
): string {
  const mark = { failure: paint.red('✖'), warning: paint.yellow('⚠'), stop: paint.cyan('○') }[kind]
  const headline = `${mark} ${paint.plain(summary)}  ${paint.dim(`[${code}]`)}`
  const mend = fix ? [`  ${paint.plain(fix)}`] : []
  return tree?.length ? paragraphs([headline], showTree(tree, paint), mend) : [headline, ...mend].join('\n')
}

export function showException({ data: { context } }: Exception, paint: Paint): string {
  const failures = context.failures.map((failure, index) => {
    // Failures in a row that have one cure say it once.
    const isFixRepeated = failure.fix === context.failures[index + 1]?.fix
    return [showProblem(isFixRepeated ? { ...failure, fix: undefined } : failure, 'failure', paint)]
  })
  return paragraphs(...failures, showUnfinished(context.releases, paint))
}

function showUnfinished(releases: readonly ReleaseItem[], paint: Paint): string[] {
  const stepsWith = ({ steps }: ReleaseItem, ...statuses: string[]): string =>
    steps.flatMap(({ step, status }) => (statuses.includes(status) ? step : [])).join(', ')
  const remaining = (release: ReleaseItem): string => stepsWith(release, 'pending', 'failed', 'held_back', 'withdrawn')
  if (!releases.some(remaining)) return []
  const rows = releases.map((release) => [
    paint.bold(`${release.name}@${release.version}`),
    remaining(release) ? `done: ${stepsWith(release, 'done', 'already_done') || 'nothing'}` : paint.green('complete'),
    remaining(release) && paint.yellow(`remaining: ${remaining(release)}`),
    stepsWith(release, 'staged') && '(staged)',
    stepsWith(release, 'held_back') && '(held back by a sibling)',
  ])
  const withdrawn = releases.some((release) => stepsWith(release, 'withdrawn'))
    ? ['  The registry stored nothing, so the tag was withdrawn. A later commit can release that version too.']
    : []
  return [
    ...table(rows),
    ...withdrawn,
    '  Run the same command again, here or in a new checkout of this commit, to finish.',
    ...(releases.some(({ gitTag }) => gitTag)
      ? ['  Or push the next commit: its release finishes this one, or carries its changes.']
      : []),
  ]
}
