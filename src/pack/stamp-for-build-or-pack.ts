import { detectPackageManager } from '../npm/package-managers.ts'
import type { BuildScript } from '../project/build-scripts-and-order.ts'
import type { StampEdit } from '../project/lock-and-restore-stamped-files.ts'
import { removePlaceholderFromRange, stampPlaceholderInRange } from '../project/parse-workspace-ranges.ts'
import type { Project } from '../project/read-project.ts'
import { planStampEditsForUnreleasedMembers } from '../project/stamp-unreleased-members.ts'
import { type PackageStamp, planStampEdits, type StampedRange } from '../project/stamp-version-edits.ts'

export interface VersionsToStamp {
  /** The list has the version and the dependency ranges to write, for each package that is being released. */
  stamps: readonly PackageStamp[]
  /** The map has every package's version by name: the new one if it is being released, and else the current one. */
  versions: ReadonlyMap<string, string>
}

export async function listStampEditsForPacking(
  project: Project,
  { stamps, versions }: VersionsToStamp,
): Promise<StampEdit[]> {
  const released = await Promise.all(stamps.map(planStampEdits))
  return [...(await planStampEditsForUnreleasedMembers(project, stamps, versions)), ...released.flat()]
}

/** Before a build we write the real versions, but ranges between the monorepo's packages must still link locally. */
export function listStampEditsForBuilding(
  project: Project,
  stamping: VersionsToStamp,
  builds: readonly BuildScript[],
): Promise<StampEdit[]> {
  if (builds.length === 0) return listStampEditsForPacking(project, stamping)
  const keepsProtocols =
    detectPackageManager(project.root).linksByProtocolOnly && builds.some(({ manifest }) => manifest === project.root)
  const stamps = stamping.stamps.map((stamp) => {
    const toLinkableRange = ({ field, key, range }: StampedRange): StampedRange => {
      const written = stamp.pkg.dependencies.find((one) => one.field === field && one.key === key)?.range ?? ''
      // A range that the author wrote is kept for the build, since it may exclude the dependency's new version.
      const isOwn = removePlaceholderFromRange(written) !== undefined
      // A devDependency on a private package of the monorepo is removed only for packing, since the build may need it.
      const isKept = !range || isOwn || (keepsProtocols && /^(workspace|link|file):/.test(written))
      return { field, key, range: isKept ? stampPlaceholderInRange(key, written, stamping.versions) : range }
    }
    return { ...stamp, ranges: stamp.ranges.map(toLinkableRange) }
  })
  return listStampEditsForPacking(project, { ...stamping, stamps })
}
