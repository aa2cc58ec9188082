// A tagged but unpublished version may be approved or rejected between `--pack` and `deliver`, which would change the
// plan. `--pack` also has no token to check with. So its folder lists the state that it assumed for each such version.

import {
  formatPackageSpec,
  getVersionState,
  isReleasedState,
  type VersionEvidence,
} from '../../plan/state/version-state.ts'
import type { VersionState } from '../../public/query-documents.ts'
import type { ReleaseDecision } from '../run-and-decision-types.ts'
import type { Parcel, ReleaseJson } from './release-json.ts'

export function listUnpublishedVersionStates(evidence: VersionEvidence): ReleaseJson['states'] {
  const states = [...evidence.open.values()].flatMap(({ pkg, tag: { version } }) => {
    const state = getVersionState(evidence, pkg, version.version)
    return state === 'published' || state === 'yanked' ? [] : [{ name: pkg.name, version: version.version, state }]
  })
  return states.length > 0 ? states : undefined
}

/**
 * Finds the version states (such as staged) that `--pack` assumed and that are out of date. `deliver` plans with them
 * to reach the same versions. A build script could fake them, so we accept only those of unfinished releases and of
 * packages that our plan needs.
 */
export function findOutdatedVersionStatesInParcel(
  { states = [] }: Parcel,
  { run, releases }: ReleaseDecision,
): Map<string, VersionState> {
  const needed = new Set(releases.flatMap(({ pkg, needs }) => [...needs, ...pkg.group]))
  const assumed = new Map<string, VersionState>()
  if (!run) return assumed
  for (const { name, version, state } of states) {
    const spec = formatPackageSpec({ name }, version)
    const actual = getVersionState(run.facts, { name }, version)
    const isSame = actual === state || (isReleasedState(actual) && isReleasedState(state))
    if (!isSame && (run.facts.open.has(spec) || needed.has(name))) assumed.set(spec, state)
  }
  return assumed
}
