import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { filterPackageTags } from '../history/parse-version-tags.ts'
import { getVersionState, isReleasedState } from '../state/version-state.ts'
import { listNewerReleasesOnChannel } from '../versions/choose-dist-tags-and-pointers.ts'
import { collectPackageTagsAndRegistryState, formatReleaseLabel, type Release } from '../versions/plan-releases.ts'

/** Finds the release of a later commit that makes this new release pointless. */
export function findVersionReleasedFromLaterCommit(
  facts: PlanningFacts,
  { pkgHistory, origin }: Release,
): string | undefined {
  if (origin !== 'new') return undefined
  const tags = filterPackageTags(pkgHistory.tags, ({ version }) =>
    isReleasedState(getVersionState(facts, pkgHistory.pkg, version.version)),
  )
  const snapshot = { ...collectPackageTagsAndRegistryState(facts, pkgHistory), tags }
  const newer = listNewerReleasesOnChannel(pkgHistory.pkg, facts.target, snapshot)
  const version = newer.find((other) => facts.target.kind !== 'stable' || !other.includes('-'))
  return version && formatReleaseLabel({ pkg: pkgHistory.pkg, version })
}

export function describeLaterCommitAlreadyReleased(versions: readonly string[]): Problem {
  const summary = `A later commit is already released as ${formatShortList(versions)}.`
  return createProblem('superseded', summary, undefined, { versions })
}
