import type { Exception, Problem, ReleaseItem } from '../../index.ts'
import type { Painter } from '../terminal.ts'
import { showCommitTree } from './commit-tree.ts'
import { formatTable, joinParagraphs } from './table.ts'

/** The name of each release step in text output. JSON output uses the keys. */
export const STEP_LABELS = { pack: 'pack', claim: 'tag', publish: 'publish', point: 'move tags', announce: 'announce' }

export function showProblem(
  { code, summary, fix, tree }: Problem,
  kind: 'failure' | 'warning' | 'stop',
  paint: Painter,
): string {
  const mark = { failure: paint.red('✖'), warning: paint.yellow('⚠'), stop: paint.cyan('○') }[kind]
  const headline = `${mark} ${paint.plain(summary)}  ${paint.dim(`[${code}]`)}`
  const advice = fix ? [`  ${paint.plain(fix)}`] : []
  return tree?.length
    ? joinParagraphs([headline], showCommitTree(tree, paint), advice)
    : [headline, ...advice].join('\n')
}

/** When consecutive problems share a fix, only the last of them shows it. */
function showProblemList(problems: readonly Problem[], kind: 'failure' | 'warning', paint: Painter): string[] {
  return problems.map((one, index) =>
    showProblem(one.fix === problems[index + 1]?.fix ? { ...one, fix: undefined } : one, kind, paint),
  )
}

/** `rest` is everything else that the command prints. A warning that appears there is left out. */
export function showWarnings(warnings: readonly Problem[], rest: string, paint: Painter): string[] {
  const unprinted = warnings.filter(({ summary }) => !rest.includes(paint.plain(summary)))
  return showProblemList([...new Map(unprinted.map((one) => [one.summary, one])).values()], 'warning', paint)
}

export function showException({ data: { context } }: Exception, paint: Painter): string {
  const failures = showProblemList(context.failures, 'failure', paint).map((text) => [text])
  return joinParagraphs(...failures, showUnfinishedReleases(context.releases, paint))
}

function showUnfinishedReleases(releases: readonly ReleaseItem[], paint: Painter): string[] {
  const listStepsByStatus = ({ steps }: ReleaseItem, ...statuses: string[]): string =>
    steps.flatMap(({ step, status }) => (statuses.includes(status) ? STEP_LABELS[step] : [])).join(', ')
  const remaining = (release: ReleaseItem): string =>
    listStepsByStatus(release, 'pending', 'failed', 'held_back', 'withdrawn')
  if (!releases.some(remaining)) return []
  const rows = releases.map((release) => [
    paint.bold(`${release.name}@${release.version}`),
    remaining(release)
      ? `done: ${listStepsByStatus(release, 'done', 'already_done') || 'nothing'}`
      : paint.green('complete'),
    remaining(release) && paint.yellow(`remaining: ${remaining(release)}`),
    listStepsByStatus(release, 'staged') && '(staged)',
    listStepsByStatus(release, 'held_back') && '(held back by a sibling)',
  ])
  const withdrawn = releases.some((release) => listStepsByStatus(release, 'withdrawn'))
    ? ['  The registry stored nothing, so the tag was withdrawn. A later commit can release that version too.']
    : []
  return [
    ...formatTable(rows),
    ...withdrawn,
    '  Run the same command again, here or in a new checkout of this commit, to finish.',
    ...(releases.some(({ gitTag }) => gitTag)
      ? ['  Or push the next commit: its release finishes this one, or carries its changes.']
      : []),
  ]
}
