// Yanking an unpublished version deletes its tag and its draft, so that its number is free again. A staged version is
// rejected first.

import { writing } from '../../context/retry.ts'
import type { Forge } from '../../forge/forge.ts'
import type { Standing } from '../../gather/standing.ts'
import { tagRef } from '../../git/tags.ts'
import { rejectStaged } from '../../npm/staging.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import { shellWord } from '../../primitives/text.ts'
import { fail } from '../../problems/problem.ts'
import type { Action } from '../planned-write.ts'
import { isOnRegistry, readSubject, type Subject } from './subject.ts'

/**
 * The writes can be interrupted at any point. The draft release page is deleted last, since it tells a later run what
 * is left.
 */
export async function rejections(overview: Standing, inspectedVersions: readonly Subject[]): Promise<Action[]> {
  const actions: Action[] = []
  for (const inspected of inspectedVersions) {
    if (inspected.state === 'staged') actions.push(planStagedRejection(overview, inspected))
    const isLastOfTag = inspectedVersions.findLast(({ tag }) => tag.name === inspected.tag.name) === inspected
    if (isLastOfTag) actions.push(...(await planTagAndDraftDeletion(overview, inspected, inspectedVersions)))
  }
  return actions
}

function planStagedRejection({ services }: Standing, { pkg, label, tag, item }: Subject): Action {
  const { context, npm, registries } = services
  if (!item) {
    const summary = `${label} is staged, and these credentials cannot list it, so it cannot be rejected.`
    fail('npm_auth_not_setup', summary, 'Run npm login, with npm 11.15 or newer, then run this again.', {
      name: pkg.name,
    })
  }
  const isRejected = async (): Promise<boolean> =>
    !(await registries.isStillStaged(pkg, item)) &&
    !(await registries.metadataOf(pkg)).versions.has(tag.version.version)
  const reject = async (): Promise<void> => rejectStaged(npm, await registries.of(pkg), item)
  return { description: `Reject the staged ${label}`, apply: () => writing(context, reject, isRejected) }
}

async function planTagAndDraftDeletion(
  overview: Standing,
  { pkg, tag }: Subject,
  rejected: readonly Subject[],
): Promise<Action[]> {
  const { context, remote, project } = overview.services
  const isLeft = (name: string): boolean => !rejected.some((one) => one.pkg.name === name && one.tag.name === tag.name)
  const otherMembers = project.packages.filter(
    ({ name, isPrivate }) => !isPrivate && pkg.product.includes(name) && isLeft(name),
  )
  const otherVersions = await mapLimited(otherMembers, 4, (member) => readSubject(overview, member, tag))
  if (otherVersions.some(({ state }) => state === 'staged')) return []

  const [object, draft] = [overview.snapshot.refs.tags.get(tag.name)?.object, overview.waitingPages.get(tag.name)?.page]
  const actions: Action[] = []
  if (object && remote && !otherVersions.some(isOnRegistry)) {
    const [running] = [...rejected, ...otherVersions].filter((one) => one.tag.name === tag.name && one.mayBeUnderWay)
    if (running) refuseWhileUploadMayArrive(overview, running, remote.name)
    const push = () => remote.push([{ ref: tagRef(tag.name), object: undefined, replacing: object }])
    const isGone = async (): Promise<boolean> => !(await remote.list()).tags.has(tag.name)
    const apply = () => writing(context, push, isGone)
    actions.push({ description: `Delete the tag ${tag.name}`, deletes: tag.name, apply })
  }
  if (draft) {
    const { pages } = overview.services.forge as Forge
    const isGone = async (): Promise<boolean> => !(await pages.drafts()).some(({ id }) => id === draft.id)
    const apply = () => writing(context, () => pages.delete(draft), isGone)
    actions.push({ description: `Delete the draft of ${tag.name}`, apply })
  }
  return actions
}

function refuseWhileUploadMayArrive(
  { ledger: evidence }: Standing,
  { pkg, tag, label }: Subject,
  remote: string,
): never {
  const record = evidence.records.find(
    ({ releases }) => releases.every((entry) => entry.tag === tag.name) && releases.length > 0,
  )
  const refspecs = [tagRef(tag.name), ...(record ? [record.ref] : [])].map((ref) => shellWord(`:${ref}`))
  const summary = `${label} is not on the registry, but no run has said that it gave up, so its upload may be under way or hidden.`
  const fix = `Run this again a day after the release. If you are sure that it has ended, go ahead:  git push ${shellWord(remote)} ${refspecs.join(' ')}`
  fail('not_visible_yet', summary, fix, { name: pkg.name })
}
