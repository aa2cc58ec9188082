import type { ReleaseItem } from '../../index.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { formatTable } from './columns-and-paragraphs.ts'
import { goesToGit, isPublishedToNpm } from './release-headline-and-destinations.ts'

/** What we call each release step when printing for people. --json uses this object's keys instead. */
const STEP_LABELS = { pack: 'pack', claim: 'tag', publish: 'publish', point: 'move tags', announce: 'announce' }

export function showUnfinishedReleases(releases: readonly ReleaseItem[], paint: Painter): string[] {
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

export function showPlannedSteps(releases: readonly ReleaseItem[], paint: Painter, upload: string): string[] {
  const [first] = releases
  if (!first) return []
  const isOne = releases.length === 1
  const tasks = {
    pack: 'stamp the version, build, make the tarball and check it',
    claim: isOne ? `push the tag ${first.gitTag}` : 'push the version tags, all at once',
    publish: releases.some(goesToGit)
      ? 'keep the tarballs in git, under refs/dripip/builds/'
      : isOne
        ? `${upload} npm on ${first.distTag}`
        : `${upload} npm, dependencies first`,
    point: first.gitTag
      ? `move ${releases.some(isPublishedToNpm) ? 'the dist-tags and ' : ''}the git tags that follow releases`
      : 'check the dist-tag',
    announce: first.gitTag ? 'post the release notes' : 'comment on the pull request',
  }
  const rows = first.steps.map(({ step }, index) => {
    const statuses = releases.map(({ steps }) => steps[index]?.status)
    const state = statuses.includes('staged')
      ? 'staged, and waits for approval'
      : statuses.includes('already_done')
        ? 'already done'
        : 'skipped'
    return [`${index + 1}. ${STEP_LABELS[step]}`, statuses.includes('pending') ? tasks[step] : paint.dim(state)]
  })
  return formatTable(rows)
}
