import type { Context } from '../../context/context.ts'
import { NOTES_LIMIT } from '../../notes/handwriting.ts'
import { BUILDS_OF_ITEMS } from '../../notes/install-from-git.ts'
import { renderMarkdown } from '../../notes/markdown.ts'
import { previewNotes, stableNotes } from '../../notes/series.ts'
import { isOfCredentials } from '../../npm/errors.ts'
import { explainAlreadyReleased, withoutCredentials } from '../../plan/checks/stops.ts'
import { noteGroupLeader } from '../../plan/versions/reasons.ts'
import { asOnPage } from '../../plan/versions/releases.ts'
import { exception, ok } from '../../problems/documents.ts'
import { mergeAlike } from '../../problems/merge-alike.ts'
import { problem } from '../../problems/problem.ts'
import { BARE_ITEMS } from '../../project/bare.ts'
import type {
  DidNotPublish,
  DryRun,
  Exception,
  ReleaseDocument,
  ReleaseItem,
  StepName,
} from '../../public/documents.ts'
import type { Problem } from '../../public/problem.ts'
import { failuresOf, hasStatus, isUnfinished, type Job } from '../job.ts'
import { type Decision, listFailedChecks, type Pass } from '../run.ts'
import { legacyFields } from './legacy-fields.ts'

export function itemsOf(passes: readonly Pass[]): ReleaseItem[] {
  return passes.flatMap((pass) =>
    pass.jobs.map((job) => {
      const item = noteGroupLeader(toReleaseItem(pass, job), job.release)
      if (job.build) BUILDS_OF_ITEMS.set(item, job.build)
      if (job.release.pkg.isBare) BARE_ITEMS.add(item)
      return item
    }),
  )
}

/** Lists each failure once, however many packages it stopped. */
export function collectFailures(passes: readonly Pass[]): Problem[] {
  const all = passes.flatMap(({ jobs }) => jobs.flatMap(failuresOf))
  return [...new Map(all.map((one) => [one.summary, one])).values()]
}

function toReleaseItem(pass: Pass, job: Job, release = job.release): ReleaseItem {
  const { facts, services } = pass.run
  const { outcomes, registry, packed, upload, announcement } = job
  const tarball = packed?.tarball
  const { pkg, version, pkgHistory, updates, gitTag, bumpType, why } = release
  const to = gitTag ?? release.commit
  const notes =
    facts.target.kind === 'preview' ? previewNotes(facts, release, to) : stableNotes(pkgHistory, updates, to)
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
    notes: renderMarkdown(notes, { links: services.forge?.links, thanks: announcement?.thanks }, NOTES_LIMIT),
    steps: Object.entries(outcomes).map(([step, { status }]) => ({ step: step as StepName, status })),
    why,
    url: announcement?.url ?? null,
  }
}

/** Single-valued fields such as `version` describe the chosen package's release, else the root's, else the first. */
function findMainReleaseItem(pass: Pass): ReleaseItem | undefined {
  const { services, facts } = pass.run
  const { name } = services.project.chosen ?? services.project.root
  const job = pass.jobs.find(({ release }) => release.pkg.name === name) ?? pass.jobs[0]
  return job && toReleaseItem(pass, job, asOnPage(facts.history, job.release))
}

export function didNotPublish(context: Context, reasons: Problem[]): DidNotPublish {
  return ok(context, 'did_not_publish', { releases: [] as [], reasons })
}

/** A job can end with nothing done, as when all that was left is a dist-tag that these credentials may not move. */
export function hasNews(job: Job): boolean {
  const steps = ['claim', 'publish', 'point', 'announce'] as const
  return failuresOf(job).length > 0 || steps.some((step) => hasStatus(job, step, 'done', 'staged'))
}

/** Builds the result of a command that has been through its steps. `stops` say why it had no release of its `own`. */
export function outcomeOf(
  context: Context,
  finished: readonly Pass[],
  own: Pass | undefined,
  stops: Problem[],
): ReleaseDocument | Exception {
  const passes = [...finished, ...(own ? [own] : [])].filter(({ jobs }) => jobs.some(hasNews))
  const last = passes.at(-1)
  if (!last) {
    const releases = own?.jobs.map(({ release }) => release) ?? []
    return didNotPublish(context, own ? [explainAlreadyReleased(own.run.facts, releases)] : stops)
  }
  if (own && isOutsidePrRefused(own))
    return didNotPublish(context, [withoutCredentials(own.run.pullRequest?.number as number)])
  const releases = itemsOf(passes)
  const [first, ...rest] = collectFailures(passes)
  if (first) return exception([first, ...rest], context.warnings, releases)
  const { version, distTag, notes } = findMainReleaseItem(last) as ReleaseItem
  const type = last.jobs.some((job) => hasStatus(job, 'publish', 'staged')) ? 'did_stage' : 'did_publish'
  return ok(context, type, { releases, release: { version, distTag, notes } })
}

/**
 * A fork's or a bot's pull request can have a CI identity and no secrets. Only the attempt to publish
 * shows whether that is enough.
 */
function isOutsidePrRefused({ run, jobs }: Pass): boolean {
  const causes = jobs.flatMap(failuresOf)
  if (run.facts.goesToGit)
    return (
      !!run.pullRequest?.isOutside &&
      !run.facts.packedNames &&
      causes.length > 0 &&
      causes.every(({ details }) => details.reason === 'credentials')
    )
  const isTurnedAway = (job: Job): boolean =>
    !job.registry?.hasToken && failuresOf(job).every(({ details }) => isOfCredentials(details.npmCode))
  const outcomes = jobs.flatMap(({ upload }) => upload?.outcome ?? [])
  return (
    run.pullRequest?.isOutside === true &&
    outcomes.length > 0 &&
    outcomes.every((outcome) => outcome === 'refused') &&
    jobs.every(isTurnedAway)
  )
}

export function dryRun(context: Context, decision: Decision, finished: readonly Pass[]): DryRun {
  const { run, jobs, checks, stops } = decision
  const own = run ? itemsOf([{ run, jobs }]) : []
  const passes = checks.filter(({ found }) => found.length === 0).map(({ code, passText }) => problem(code, passText))
  const report = { errors: mergeAlike(listFailedChecks(decision)), stops, passes }
  return ok(context, 'dry_run', {
    releases: [...itemsOf(finished.filter(({ jobs }) => jobs.some(isUnfinished))), ...own],
    report,
    ...legacyFields(run?.facts, run && findMainReleaseItem({ run, jobs }), stops[0]),
  })
}
