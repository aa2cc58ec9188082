// The CI job that packs has no token, and time passes before `deliver` runs. So a parcel lists the state, such as
// staged, that its plan assumed for each unpublished version.

import { type Evidence, isReleased, specOf, stateOf } from '../../plan/state/state.ts'
import type { VersionState } from '../../public/readings.ts'
import type { Decision } from '../run.ts'
import type { Parcel, ParcelRecord } from './release-json.ts'

export function listStates(evidence: Evidence): ParcelRecord['states'] {
  const states = [...evidence.open.values()].flatMap(({ pkg, tag: { version } }) => {
    const state = stateOf(evidence, pkg, version.version)
    return state === 'published' || state === 'yanked' ? [] : [{ name: pkg.name, version: version.version, state }]
  })
  return states.length > 0 ? states : undefined
}

/**
 * Finds the parcel's version states that have changed since, and that `deliver` plans with anyway. A build script could
 * fake them, so each must be of a release that is still unfinished, or of a package that the true plan depends on.
 */
export function findAssumedStates({ states = [] }: Parcel, { run, releases }: Decision): Map<string, VersionState> {
  const needed = new Set(releases.flatMap(({ pkg, needs }) => [...needs, ...pkg.group]))
  const assumed = new Map<string, VersionState>()
  if (!run) return assumed
  for (const { name, version, state } of states) {
    const [spec, actual] = [specOf({ name }, version), stateOf(run.facts, { name }, version)]
    const isSame = actual === state || (isReleased(actual) && isReleased(state))
    if (!isSame && (run.facts.open.has(spec) || needed.has(name))) assumed.set(spec, state)
  }
  return assumed
}
