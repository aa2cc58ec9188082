// A version that was never published leaves no trace, so that its number is free again. A staged one is rejected first.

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

/** In an order that can be broken off anywhere: the draft goes last, since it tells a later run what is left. */
export async function rejections(standing: Standing, subjects: readonly Subject[]): Promise<Action[]> {
  const actions: Action[] = []
  for (const subject of subjects) {
    if (subject.state === 'staged') actions.push(rejection(standing, subject))
    const isLastOfTag = subjects.findLast(({ tag }) => tag.name === subject.tag.name) === subject
    if (isLastOfTag) actions.push(...(await removals(standing, subject, subjects)))
  }
  return actions
}

function rejection({ services }: Standing, { pkg, label, tag, item }: Subject): Action {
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

async function removals(standing: Standing, { pkg, tag }: Subject, rejected: readonly Subject[]): Promise<Action[]> {
  const { context, remote, project } = standing.services
  const isLeft = (name: string): boolean => !rejected.some((one) => one.pkg.name === name && one.tag.name === tag.name)
  const mates = project.packages.filter(
    ({ name, isPrivate }) => !isPrivate && pkg.product.includes(name) && isLeft(name),
  )
  const sharers = await mapLimited(mates, 4, (mate) => readSubject(standing, mate, tag))
  if (sharers.some(({ state }) => state === 'staged')) return []

  const [object, draft] = [standing.snapshot.refs.tags.get(tag.name)?.object, standing.waitingPages.get(tag.name)?.page]
  const actions: Action[] = []
  if (object && remote && !sharers.some(isOnRegistry)) {
    const [running] = [...rejected, ...sharers].filter((one) => one.tag.name === tag.name && one.mayBeUnderWay)
    if (running) refuseWhileUnderWay(standing, running, remote.name)
    const push = () => remote.push([{ ref: tagRef(tag.name), object: undefined, replacing: object }])
    const isGone = async (): Promise<boolean> => !(await remote.list()).tags.has(tag.name)
    const apply = () => writing(context, push, isGone)
    actions.push({ description: `Delete the tag ${tag.name}`, deletes: tag.name, apply })
  }
  if (draft) {
    const { pages } = standing.services.forge as Forge
    const isGone = async (): Promise<boolean> => !(await pages.drafts()).some(({ id }) => id === draft.id)
    const apply = () => writing(context, () => pages.delete(draft), isGone)
    actions.push({ description: `Delete the draft of ${tag.name}`, apply })
  }
  return actions
}

function refuseWhileUnderWay({ ledger }: Standing, { pkg, tag, label }: Subject, remote: string): never {
  const record = ledger.records.find(
    ({ releases }) => releases.every((entry) => entry.tag === tag.name) && releases.length > 0,
  )
  const refspecs = [tagRef(tag.name), ...(record ? [record.ref] : [])].map((ref) => shellWord(`:${ref}`))
  const summary = `${label} is not on the registry, but no run has said that it gave up, so its upload may be under way or hidden.`
  const fix = `Run this again a day after the release. If you are sure that it has ended, go ahead:  git push ${shellWord(remote)} ${refspecs.join(' ')}`
  fail('not_visible_yet', summary, fix, { name: pkg.name })
}
