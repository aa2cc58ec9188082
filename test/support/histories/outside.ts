// What the registry, and people on its website, do with no run of dripip there to see it.

import { send } from '../http.ts'
import type { History } from './history.ts'
import { inState, labelOf, lacksSibling, observe, type Version, versionsOf } from './truth.ts'

async function tell(history: History, what: string, { isWitnessed = false } = {}): Promise<void> {
  const changes = await observe(history, { isWitnessed })
  history.story.push(changes ? `${what} [${changes}]` : what)
}

export async function endScans(history: History): Promise<void> {
  const { scanning, validating } = history.world.npm.state
  scanning.clear()
  validating.clear()
  await tell(history, 'the scans end')
}

export async function blockScan(history: History): Promise<void> {
  const { scanning, blocked } = history.world.npm.state
  const { id } = history.random.pick(inState(history.truth, 'scanning'))
  const wasWitnessed = !history.unwitnessed.has(id)
  scanning.delete(id)
  blocked.add(id)
  await tell(history, 'a scan fails', { isWitnessed: wasWitnessed })
}

/** Approves one version. A maintainer leaves alone what could not be installed. */
export async function approveOnWebsite(history: History): Promise<void> {
  const { world, truth, random } = history
  const ready = inState(truth, 'staged').filter((one) => !lacksSibling(truth, one))
  if (ready.length === 0) return rejectOnWebsite(history)
  const { id, pkg, version } = random.pick(ready)
  world.npm.state.validating.delete(id)
  await world.npm.approve(version, pkg.name)
  await tell(history, 'approved on the website')
}

export async function rejectOnWebsite(history: History, one?: Version): Promise<void> {
  const { state } = history.world.npm
  const { id } = one ?? history.random.pick(inState(history.truth, 'staged'))
  state.staged = state.staged.filter(({ packageName, version }) => `${packageName}@${version}` !== id)
  state.validating.delete(id)
  state.rejected.add(id)
  await tell(history, 'rejected on the website')
}

/** The stables below the highest, where that is out and has `latest`. */
export function rollbackTargets({ truth, packages }: History): Version[] {
  return packages.flatMap((pkg) => {
    const stables = versionsOf(truth, pkg).filter(({ isStable, isStored }) => isStable && isStored)
    const top = stables.pop()
    const hasLatest = top?.state === 'published' && truth.distTags.get(pkg).latest === top.version
    return hasLatest ? stables.filter(({ state }) => state === 'published') : []
  })
}

export async function rollBack(history: History): Promise<void> {
  const { world, random, truth, rollbacks } = history
  const target = random.pick(rollbackTargets(history))
  const { status } = await send(world.npm.url, {
    method: 'PUT',
    target: `/-/package/${target.pkg.name.replace('/', '%2f')}/dist-tags/latest`,
    headers: { authorization: `Bearer ${world.npmToken}`, 'content-type': 'application/json' },
    body: Buffer.from(JSON.stringify(target.version)),
  })
  if (status >= 300) throw new Error(`The registry answered ${status} to a rollback.`)
  rollbacks.set(target.pkg, { to: target.version, before: truth, mayBeOver: false })
  await tell(history, `a person puts latest on ${labelOf(target)}`)
}
