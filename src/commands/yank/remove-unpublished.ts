// Yanking an unpublished version frees its number: we reject it if staged, and delete its tag and draft release page.

import { retryWriteUnlessStored } from '../../context/timeouts-and-retries.ts'
import type { Forge } from '../../forge/forge-interface.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { toTagRef } from '../../git/read-and-write-tags.ts'
import { rejectStagedVersion } from '../../npm/run-stage-commands.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { quoteForShell } from '../../primitives/text.ts'
import { fail } from '../../problems/problem.ts'
import {
  hasReachedRegistry,
  type InspectedVersion,
  lookUpVersionPublishState,
} from '../version-state-for-yank-and-promote.ts'
import type { YankOrPromoteAction } from '../yank-or-promote-action.ts'

/** A yank may be interrupted, so the draft release page is deleted last: it tells the next `yank` what is left. */
export async function planYankOfUnpublishedVersions(
  overview: ReleaseOverview,
  versions: readonly InspectedVersion[],
): Promise<YankOrPromoteAction[]> {
  const writes: YankOrPromoteAction[] = []
  for (const inspected of versions) {
    if (inspected.state === 'staged') writes.push(planStagedRejection(overview, inspected))
    const isLastOfTag = versions.findLast(({ tag }) => tag.name === inspected.tag.name) === inspected
    if (isLastOfTag) writes.push(...(await planTagAndDraftDeletion(overview, inspected, versions)))
  }
  return writes
}

function planStagedRejection(
  { services }: ReleaseOverview,
  { pkg, label, tag, item }: InspectedVersion,
): YankOrPromoteAction {
  const { context, npm, registries } = services
  if (!item) {
    const summary = `${label} is staged, and these credentials cannot list it, so it cannot be rejected.`
    const fix = 'Run npm login, with npm 11.15 or newer, then run this again.'
    fail('npm_auth_not_setup', summary, fix, { name: pkg.name })
  }
  const isRejected = async (): Promise<boolean> =>
    !(await registries.isStillStaged(pkg, item)) &&
    !(await registries.readMetadata(pkg)).versions.has(tag.version.version)
  const reject = async (): Promise<void> => rejectStagedVersion(npm, await registries.resolve(pkg), item)
  return { description: `Reject the staged ${label}`, apply: () => retryWriteUnlessStored(context, reject, isRejected) }
}

async function planTagAndDraftDeletion(
  overview: ReleaseOverview,
  { pkg, tag }: InspectedVersion,
  rejected: readonly InspectedVersion[],
): Promise<YankOrPromoteAction[]> {
  const { context, remote, project } = overview.services
  const isLeft = (name: string): boolean => !rejected.some((one) => one.pkg.name === name && one.tag.name === tag.name)
  const otherMembers = project.packages.filter(
    ({ name, isPrivate }) => !isPrivate && pkg.product.includes(name) && isLeft(name),
  )
  const otherVersions = await mapConcurrently(otherMembers, 4, (member) =>
    lookUpVersionPublishState(overview, member, tag),
  )
  if (otherVersions.some(({ state }) => state === 'staged')) return []

  const object = overview.snapshot.refs.tags.get(tag.name)?.object
  const draft = overview.stagedDrafts.get(tag.name)?.page
  const writes: YankOrPromoteAction[] = []
  if (object && remote && !otherVersions.some(hasReachedRegistry)) {
    const [running] = [...rejected, ...otherVersions].filter((one) => one.tag.name === tag.name && one.mayBeUnderWay)
    if (running) refuseWhileUploadMayArrive(overview, running, remote.name)
    const push = () => remote.push([{ ref: toTagRef(tag.name), object: undefined, replacing: object }])
    const isGone = async (): Promise<boolean> => !(await remote.list()).tags.has(tag.name)
    const apply = () => retryWriteUnlessStored(context, push, isGone)
    writes.push({ description: `Delete the tag ${tag.name}`, deletedTag: tag.name, apply })
  }
  if (draft) {
    const { pages } = overview.services.forge as Forge
    const isGone = async (): Promise<boolean> => !(await pages.drafts()).some(({ id }) => id === draft.id)
    const apply = () => retryWriteUnlessStored(context, () => pages.delete(draft), isGone)
    writes.push({ description: `Delete the draft of ${tag.name}`, apply })
  }
  return writes
}

function refuseWhileUploadMayArrive(
  { evidence }: ReleaseOverview,
  { pkg, tag, label }: InspectedVersion,
  remote: string,
): never {
  const record = evidence.records.find(
    ({ releases }) => releases.every((entry) => entry.tag === tag.name) && releases.length > 0,
  )
  const refspecs = [toTagRef(tag.name), ...(record ? [record.ref] : [])].map((ref) => quoteForShell(`:${ref}`))
  const summary = `${label} is not on the registry, but no run has said that it gave up, so its upload may be under way or hidden.`
  const fix = `Run this again a day after the release. If you are sure that it has ended, go ahead:  git push ${quoteForShell(remote)} ${refspecs.join(' ')}`
  fail('not_visible_yet', summary, fix, { name: pkg.name })
}
