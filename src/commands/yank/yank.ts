import { openFullCheckoutForWriting } from '../../connect/services.ts'
import { runInNewContext, runWithProgress, warn } from '../../context/context.ts'
import { getYankRefNames } from '../../gather/detect-yanks-and-undone-yanks.ts'
import { tryReadStagedDraftPages } from '../../gather/fetch-staged-draft-pages.ts'
import { type ReleaseOverview, readReleaseOverview } from '../../gather/release-overview.ts'
import { resolveVersionArgument } from '../../gather/resolve-version-argument.ts'
import { groupTagsByPackage } from '../../plan/history/parse-version-tags.ts'
import type { YankRecord } from '../../plan/state/progress-and-yank-record-formats.ts'
import { formatPackageSpec, getVersionState, isDeprecated } from '../../plan/state/version-state.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createOkDocument } from '../../problems/create-result-documents.ts'
import { convertErrorToProblems, createProblem, failIfAny } from '../../problems/problem.ts'
import type { YankOptions } from '../../public/library-option-types.ts'
import type { Yank } from '../../public/maintenance-documents.ts'
import type { Problem } from '../../public/problem.ts'
import type { Exception } from '../../public/release-documents.ts'
import { updateProgressAndDeleteStaleRefs } from '../../release/records/compute-progress-after-run.ts'
import { pushYankMarkerRef } from '../../release/records/push-yank-marker.ts'
import {
  hasReachedRegistry,
  type InspectedVersion,
  isVersionNumberTaken,
  lookUpVersionPublishState,
} from '../version-state-for-yank-and-promote.ts'
import type { YankOrPromoteAction } from '../yank-or-promote-action.ts'
import { planYankOfPublishedVersions } from './deprecate-published.ts'
import { findPublishedDependentsNeedingYanked, includeUnpublishedDependentsInYank } from './find-broken-dependents.ts'
import { planYankOfUnpublishedVersions } from './remove-unpublished.ts'

export function yank(options: YankOptions): Promise<Yank | Exception> {
  return runInNewContext(options, async (context) => {
    const services = await openFullCheckoutForWriting(context, options)
    const { project, registries, forge } = services
    // A failure of the git host must not stop a yank. It is reported later, when the release page is edited.
    const drafts = tryReadStagedDraftPages(forge)
    const overview = simulateTagsForOrphanDrafts(
      await readReleaseOverview(services, registries.readAllMetadata(project.packages), drafts),
    )
    const { tag, packages } = resolveVersionArgument(project, overview.snapshot.tagsOf, options.version)
    const chosen = project.chosen ? [project.chosen] : packages
    const named = await mapConcurrently(chosen, 4, (pkg) => lookUpVersionPublishState(overview, pkg, tag))
    const notTaken = named.filter((inspected) => !isVersionNumberTaken(inspected))
    const unpublished = await includeUnpublishedDependentsInYank(overview, notTaken)
    const published = dropNeverPublishedMembers(named.filter(isVersionNumberTaken), unpublished)

    const isWholeTag = named.length === packages.length
    const removals = await planYankOfUnpublishedVersions(overview, unpublished)
    const stagedDrafts = new Map(
      [...overview.stagedDrafts].filter(([name]) => !unpublished.some((one) => one.tag.name === name)),
    )
    const message = options.message?.trim()
    const markings = await planYankOfPublishedVersions({ ...overview, stagedDrafts }, published, isWholeTag, message)
    const dependents = await findPublishedDependentsNeedingYanked(overview, published).catch(() => [])
    const summary = `${formatShortList(dependents)} can only be installed with the version that is yanked.`
    const fix = 'Release a fix, which releases its dependents too. Or yank those as well.'
    if (dependents.length > 0) warn(context, createProblem('dependent_pinned', summary, fix, { dependents }))

    const refs = published.map(({ pkg }) => getYankRefNames(pkg, tag)[isWholeTag ? 0 : 1])
    const plan = { removals, markings, published, refs: [...new Set(refs)] }
    const done = options.dryRun
      ? [...removals, ...markings]
      : await runWithProgress(context, `Yank ${tag.name}`, () => applyYankPlan(overview, plan))
    const isNewlyYanked = published.some(
      ({ pkg }) =>
        getVersionState(overview.evidence, pkg, tag.version.version) !== 'yanked' &&
        !overview.evidence.yanks.has(formatPackageSpec(pkg, tag.version)),
    )
    const actions =
      done.length === 0 && isNewlyYanked
        ? [`Record that ${tag.name} is yanked`]
        : done.map(({ description }) => description)
    const versions = [...published, ...unpublished].map(({ pkg, tag, state }) => ({
      name: pkg.name,
      version: tag.version.version,
      state,
    }))
    return createOkDocument(context, 'yank', { versions, actions, dependents, dryRun: options.dryRun === true })
  })
}

/**
 * If a draft release page's git tag was deleted, we pretend that it exists, so the user can still yank that version.
 */
function simulateTagsForOrphanDrafts(overview: ReleaseOverview): ReleaseOverview {
  const { services, snapshot, stagedDrafts } = overview
  const orphans = [...stagedDrafts.keys()].map((name) => [name, { commit: '', object: '' }] as const)
  const tagsOf = groupTagsByPackage(new Map([...orphans, ...snapshot.refs.tags]), services.project.packages)
  return { ...overview, snapshot: { ...snapshot, tagsOf } }
}

function dropNeverPublishedMembers(
  versions: InspectedVersion[],
  unpublished: readonly InspectedVersion[],
): InspectedVersion[] {
  if (versions.some(hasReachedRegistry))
    return versions.filter((inspected) => hasReachedRegistry(inspected) || !inspected.metadata)
  return unpublished.length > 0 ? [] : versions
}

interface YankPlan {
  /** These writes remove unpublished versions. They stop at the first failure, since each needs the one before. */
  removals: YankOrPromoteAction[]
  /** The writes that mark published versions as yanked. Each is tried even if another has failed. */
  markings: YankOrPromoteAction[]
  published: InspectedVersion[]
  /** The git refs to push, which mark the published versions as yanked. */
  refs: string[]
}

/** Marks the yank in git before tags such as `latest` move, so no other run moves them back. Returns what was done. */
async function applyYankPlan(
  overview: ReleaseOverview,
  { removals, markings, published, refs }: YankPlan,
): Promise<YankOrPromoteAction[]> {
  const done: YankOrPromoteAction[] = []
  const failures: Problem[] = []
  const noteFailure = (error: unknown): void => void failures.push(...convertErrorToProblems(error))
  const apply = (write: YankOrPromoteAction): Promise<unknown> =>
    write.apply().then((result) => result !== false && done.push(write), noteFailure)
  const record = async (marks: YankRecord['marks']): Promise<void> => {
    for (const ref of refs) await pushYankMarkerRef(overview.services, ref, marks).catch(noteFailure)
  }
  for (const write of removals) if (failures.length === 0) await apply(write)
  await record([])
  for (const write of markings) await apply(write)
  const wasDeprecated = published.some(({ metadata, tag }) => isDeprecated(metadata, tag.version.version))
  const marks = [
    ...done.flatMap(({ yankMark }) => yankMark ?? []),
    ...(wasDeprecated ? (['deprecation'] as const) : []),
  ]
  if (marks.length > 0) await record(marks)
  const deletedTags = done.flatMap(({ deletedTag }) => deletedTag ?? [])
  await updateProgressAndDeleteStaleRefs(overview, { deletedTags })

  const details = { done: done.map(({ description }) => description) }
  const note = `${done.length > 0 ? `Done so far: ${formatShortList(details.done, 10)}. ` : ''}Running this again does the rest.`
  const last = failures.pop()
  if (last)
    failIfAny([
      ...failures,
      { ...last, fix: `${last.fix ?? ''}\n  ${note}`.trim(), details: { ...last.details, ...details } },
    ])
  return done
}
