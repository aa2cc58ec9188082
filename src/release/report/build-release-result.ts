import type { Context } from '../../context/context.ts'
import { buildPreviewNotes, buildStableNotes } from '../../notes/choose-changes-to-list.ts'
import { MAX_NOTES_LENGTH } from '../../notes/keep-manual-edits.ts'
import { renderNotesWithoutMarkers } from '../../notes/render-markdown.ts'
import { describeAlreadyReleased, describeForkWithoutCredentials } from '../../plan/checks/nothing-to-release.ts'
import { mergeReleaseWithPackagesSharingTag } from '../../plan/versions/plan-releases.ts'
import { createExceptionDocument, createOkDocument } from '../../problems/create-result-documents.ts'
import type { Problem } from '../../public/problem.ts'
import type {
  DidNotPublish,
  Exception,
  ReleaseDocument,
  ReleaseItem,
  StepName,
} from '../../public/release-documents.ts'
import { hasStepStatus, type Job, listJobFailures } from '../job.ts'
import type { CommitJobs } from '../run-and-decision-types.ts'
import { didForkPrFailOnlyForCredentials } from './detect-fork-without-credentials.ts'
import { attachTerminalOnlyDetails } from './terminal-only-details.ts'

export function buildPackageResultItems(commits: readonly CommitJobs[]): ReleaseItem[] {
  return commits.flatMap((commit) =>
    commit.jobs.map((job) => {
      const { groupLeader, pkg } = job.release
      const details = { groupLeader, build: job.build, hasNoPackageJson: pkg.hasNoPackageJson }
      return attachTerminalOnlyDetails(buildPackageResultItem(commit, job), details)
    }),
  )
}

/** Lists each failure once, however many packages it stopped. */
export function listDistinctFailures(commits: readonly CommitJobs[]): Problem[] {
  const all = commits.flatMap(({ jobs }) => jobs.flatMap(listJobFailures))
  return [...new Map(all.map((one) => [one.summary, one])).values()]
}

function buildPackageResultItem(commit: CommitJobs, job: Job, release = job.release): ReleaseItem {
  const { facts, services } = commit.run
  const { outcomes, registry, packed, upload, announcement } = job
  const tarball = packed?.tarball
  const { pkg, version, pkgHistory, updates, gitTag, bumpType, why } = release
  const to = gitTag ?? release.commit
  const notes =
    facts.target.kind === 'preview' ? buildPreviewNotes(facts, release, to) : buildStableNotes(pkgHistory, updates, to)
  return {
    name: pkg.name,
    version,
    previousVersion: pkgHistory.lastStable?.version.version ?? null,
    bumpType: !bumpType || bumpType === 'none' ? null : bumpType,
    distTag: (upload && 'distTag' in upload ? upload : release.pointerTargets).distTag,
    gitTag: gitTag ?? null,
    registry: registry?.url ?? null,
    isPrivate: pkg.isPrivate,
    tarball: tarball ? { files: tarball.files, size: tarball.size } : null,
    tarballUrl: job.build?.url ?? null,
    notes: renderNotesWithoutMarkers(
      notes,
      { links: services.forge?.links, thanks: announcement?.thanks },
      MAX_NOTES_LENGTH,
    ),
    steps: Object.entries(outcomes).map(([step, { status }]) => ({ step: step as StepName, status })),
    why,
    url: announcement?.url ?? null,
  }
}

/** Single-valued fields such as `version` describe the chosen package's release, else the root's, else the first. */
export function buildMainPackageResultItem(commit: CommitJobs): ReleaseItem | undefined {
  const { services, facts } = commit.run
  const { name } = services.project.chosen ?? services.project.root
  const job = commit.jobs.find(({ release }) => release.pkg.name === name) ?? commit.jobs[0]
  return job && buildPackageResultItem(commit, job, mergeReleaseWithPackagesSharingTag(facts.history, job.release))
}

export function buildDidNotPublishDocument(context: Context, reasons: Problem[]): DidNotPublish {
  return createOkDocument(context, 'did_not_publish', { releases: [] as [], reasons })
}

/** A package's release can end with nothing done, as when only a dist-tag was left, which these credentials may not move. */
export function hasAnyStepWrittenOrFailed(job: Job): boolean {
  const steps = ['claim', 'publish', 'point', 'announce'] as const
  return listJobFailures(job).length > 0 || steps.some((step) => hasStepStatus(job, step, 'done', 'staged'))
}

/** Builds a release command's result. If the run made no release of its own, the problems in `stops` say why. */
export function buildReleaseDocument(
  context: Context,
  finished: readonly CommitJobs[],
  own: CommitJobs | undefined,
  stops: Problem[],
): ReleaseDocument | Exception {
  const commits = [...finished, ...(own ? [own] : [])].filter(({ jobs }) => jobs.some(hasAnyStepWrittenOrFailed))
  const last = commits.at(-1)
  if (!last) {
    const releases = own?.jobs.map(({ release }) => release) ?? []
    return buildDidNotPublishDocument(context, own ? [describeAlreadyReleased(own.run.facts, releases)] : stops)
  }
  if (own && didForkPrFailOnlyForCredentials(own))
    return buildDidNotPublishDocument(context, [describeForkWithoutCredentials(own.run.pullRequest?.number as number)])
  const releases = buildPackageResultItems(commits)
  const [first, ...rest] = listDistinctFailures(commits)
  if (first) return createExceptionDocument([first, ...rest], context.warnings, releases)
  const { version, distTag, notes } = buildMainPackageResultItem(last) as ReleaseItem
  const type = last.jobs.some((job) => hasStepStatus(job, 'publish', 'staged')) ? 'did_stage' : 'did_publish'
  return createOkDocument(context, type, { releases, release: { version, distTag, notes } })
}
