import type { PackageHistory } from '../plan/history/package-history.ts'
import { parseStableOrPreview } from '../plan/history/parse-version-tags.ts'
import { getVersionState, type VersionEvidence } from '../plan/state/version-state.ts'
import { isBreakingRelease, type Release } from '../plan/versions/plan-releases.ts'

/** We compare with the registry's highest stable that is neither yanked nor above the last stable tagged in git. */
export function findPublishedStableToCompare(
  evidence: VersionEvidence,
  { pkg, lastStable, lastStableVersion }: Pick<PackageHistory, 'pkg' | 'lastStable' | 'lastStableVersion'>,
): string | undefined {
  const stables = [...(evidence.metadataByName.get(pkg.name)?.versions.keys() ?? [])].flatMap((text) =>
    text.includes('-') || getVersionState(evidence, pkg, text) === 'yanked' ? [] : (parseStableOrPreview(text) ?? []),
  )
  return stables
    .filter((version) => !lastStable || version.compare(lastStableVersion) <= 0)
    .sort((a, b) => b.compare(a))[0]?.version
}

/** A stable that is tagged but not uploaded, such as a failed 2.0.0, may have declared a breaking change already. */
export function isLastTagBreakingSincePublished(
  baseline: string | undefined,
  { lastStableVersion }: PackageHistory,
): boolean {
  const old = parseStableOrPreview(baseline ?? '')
  return (
    !!old &&
    (lastStableVersion.major > old.major ||
      (lastStableVersion.major === 0 && old.major === 0 && lastStableVersion.minor > old.minor))
  )
}

/** This finds the published version that a release must stay compatible with. A breaking release has none. */
export function findStableThatMustStayCompatible(evidence: VersionEvidence, release: Release): string | undefined {
  const baseline = findPublishedStableToCompare(evidence, release.pkgHistory)
  return isBreakingRelease(release) || isLastTagBreakingSincePublished(baseline, release.pkgHistory)
    ? undefined
    : baseline
}
