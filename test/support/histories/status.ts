// What `status` may say of each version.

import { type History, reaches, TRUNK } from './history.ts'
import type { Outcome } from './runs.ts'
import { labelOf, type State, type Version, versionsOf } from './truth.ts'

/** The true state, and those that the evidence cannot tell from it. */
export function likeStates({ world, unwitnessed }: History, { id, state }: Version): State[] {
  // Both are true of a blocked version that was yanked.
  if (state === 'yanked' && world.npm.state.blocked.has(id)) return [state, 'blocked']
  if (world.npm.state.hasStatusRoute) return [state]
  const isUnwitnessed = unwitnessed.has(id)
  // With no status route, the registry says nothing of a version that it hides.
  if (state === 'scanning') return isUnwitnessed ? [state, 'claimed'] : [state]
  if (state === 'blocked') return isUnwitnessed ? [state, 'scanning', 'claimed'] : [state, 'scanning']
  return [state]
}

export function statusIsTrue(history: History, { data, code }: Outcome): string[] {
  const { truth, packages, tips } = history
  if (code !== 0) return []
  return packages.flatMap((pkg) => {
    const { lastStable, state, versions = [] } = data.packages.find(({ name }) => name === pkg.name)
    const known = versionsOf(truth, pkg)
    const stables = known.filter((one) => one.isStable && reaches(history, tips.get(TRUNK).sha, one.commit))
    const last = stables.at(-1)
    if (lastStable !== last.version) return `the last stable of ${pkg.short} is ${last.version}, not ${lastStable}`

    const untrue = [{ version: lastStable, tag: last.tag, state }, ...versions].flatMap((said) => {
      const one = known.find(({ version, tag }) => version === said.version && tag === said.tag)
      if (!one) return `${pkg.short} has no ${said.version} with the tag ${said.tag}`
      return likeStates(history, one).includes(said.state) ? [] : `${labelOf(one)} is ${one.state}, not ${said.state}`
    })
    const unsettled = stables.filter(({ state }) => ['claimed', 'staged', 'blocked'].includes(state))
    const missing = unsettled.filter((one) => one !== last && !versions.some(({ version }) => version === one.version))
    return [...untrue, ...missing.map((one) => `${labelOf(one)} is ${one.state}, and is not listed`)]
  })
}
