import type { Services } from '../connect/services.ts'
import { retrying } from '../context/retry.ts'
import { download } from '../npm/download.ts'
import type { PackageHistory } from '../plan/history/package-history.ts'
import { parseVersion } from '../plan/history/version-tags.ts'
import { type Evidence, stateOf } from '../plan/state/state.ts'
import { isBreaking, type Release } from '../plan/versions/releases.ts'
import type { Package } from '../project/project.ts'
import { withScratchFolder } from '../system/files.ts'
import { type ReadOptions, readTarball, type Tarball } from '../tarball/read.ts'

/**
 * The baseline is the registry's highest stable that is not yanked, and not above the last tagged stable, if there is
 * one.
 */
export function baselineOf(
  evidence: Evidence,
  { pkg, lastStable, floor }: Pick<PackageHistory, 'pkg' | 'lastStable' | 'floor'>,
): string | undefined {
  const stables = [...(evidence.metadataByName.get(pkg.name)?.versions.keys() ?? [])].flatMap((text) =>
    text.includes('-') || stateOf(evidence, pkg, text) === 'yanked' ? [] : (parseVersion(text) ?? []),
  )
  return stables.filter((version) => !lastStable || version.compare(floor) <= 0).sort((a, b) => b.compare(a))[0]
    ?.version
}

/**
 * A stable that was tagged after the baseline, such as a 2.0.0 whose upload failed, may have declared a break already.
 */
export function hasBrokenSince(baseline: string | undefined, { floor }: PackageHistory): boolean {
  const old = parseVersion(baseline ?? '')
  return !!old && (floor.major > old.major || (floor.major === 0 && old.major === 0 && floor.minor > old.minor))
}

/** The result is undefined if the release may break anything, or has no baseline. */
export function baselineToKeep(evidence: Evidence, release: Release): string | undefined {
  const baseline = baselineOf(evidence, release.pkgHistory)
  return isBreaking(release) || hasBrokenSince(baseline, release.pkgHistory) ? undefined : baseline
}

export function readPublished(
  { context, npm, registries }: Services,
  pkg: Package,
  version: string,
  options?: ReadOptions,
): Promise<Tarball> {
  return withScratchFolder(async (folder) => {
    const file = await retrying(context, async () => download(npm, await registries.of(pkg), version, folder))
    return readTarball(file, `${pkg.name}@${version}`, options)
  })
}
