import type { Services } from '../connect/services.ts'
import { runWithRetries } from '../context/retry.ts'
import { downloadPublishedTarball } from '../npm/download.ts'
import type { PackageHistory } from '../plan/history/package-history.ts'
import { parseStableOrPreview } from '../plan/history/version-tags.ts'
import { getVersionState, type VersionEvidence } from '../plan/state/version-state.ts'
import { isBreakingRelease, type Release } from '../plan/versions/releases.ts'
import type { Package } from '../project/project.ts'
import { withScratchFolder } from '../system/files.ts'
import { type ReadTarballOptions, readTarball, type Tarball } from '../tarball/read.ts'

/** The baseline is the registry's highest stable that is neither yanked nor above the last tagged stable, if any. */
export function findBaselineVersion(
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

/** A stable tagged after the baseline, such as a 2.0.0 whose upload failed, may have declared a break already. */
export function hasBreakSinceBaseline(baseline: string | undefined, { lastStableVersion }: PackageHistory): boolean {
  const old = parseStableOrPreview(baseline ?? '')
  return (
    !!old &&
    (lastStableVersion.major > old.major ||
      (lastStableVersion.major === 0 && old.major === 0 && lastStableVersion.minor > old.minor))
  )
}

/** The result is undefined if the release may break anything, or has no baseline. */
export function findBaselineNotToBreak(evidence: VersionEvidence, release: Release): string | undefined {
  const baseline = findBaselineVersion(evidence, release.pkgHistory)
  return isBreakingRelease(release) || hasBreakSinceBaseline(baseline, release.pkgHistory) ? undefined : baseline
}

export function readPublishedTarball(
  { context, npm, registries }: Services,
  pkg: Package,
  version: string,
  options?: ReadTarballOptions,
): Promise<Tarball> {
  return withScratchFolder(async (folder) => {
    const file = await runWithRetries(context, async () =>
      downloadPublishedTarball(npm, await registries.resolve(pkg), version, folder),
    )
    return readTarball(file, `${pkg.name}@${version}`, options)
  })
}
