import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { filterPackageTags } from '../history/version-tags.ts'
import { getVersionState, isReleasedState } from '../state/version-state.ts'
import { listNewerReleasesOnChannel } from '../versions/pointers.ts'
import { buildPackageSnapshot, formatReleaseLabel, type Release } from '../versions/releases.ts'

/** Finds the release of a later commit that makes this new release pointless. */
export function findSupersedingRelease(facts: PlanningFacts, { pkgHistory, origin }: Release): string | undefined {
  if (origin !== 'new') return undefined
  const tags = filterPackageTags(pkgHistory.tags, ({ version }) =>
    isReleasedState(getVersionState(facts, pkgHistory.pkg, version.version)),
  )
  const snapshot = { ...buildPackageSnapshot(facts, pkgHistory), tags }
  const newer = listNewerReleasesOnChannel(pkgHistory.pkg, facts.target, snapshot)
  const version = newer.find((other) => facts.target.kind !== 'stable' || !other.includes('-'))
  return version && formatReleaseLabel({ pkg: pkgHistory.pkg, version })
}

export function describeSuperseded(versions: readonly string[]): Problem {
  const summary = `A later commit is already released as ${formatShortList(versions)}.`
  return createProblem('superseded', summary, undefined, { versions })
}
