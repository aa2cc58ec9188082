import { detectPackageManager } from '../npm/package-managers.ts'
import type { BuildScript } from '../project/build-scripts.ts'
import type { StampEdit } from '../project/checkout-lock.ts'
import type { Project } from '../project/project.ts'
import { type PackageStamp, planStampEdits, type StampedRange } from '../project/stamp.ts'
import { planOtherMemberEdits } from '../project/stamp-other-members.ts'
import { removePlaceholderFromRange, stampPlaceholderInRange } from '../project/workspace-dependencies.ts'

export interface VersionsToStamp {
  /** Only the packages that are being released have a stamp. */
  stamps: readonly PackageStamp[]
  /** The map has every package's version by name: the new one if it is being released, and else the current one. */
  versions: ReadonlyMap<string, string>
}

export async function listEditsForPacking(
  project: Project,
  { stamps, versions }: VersionsToStamp,
): Promise<StampEdit[]> {
  const released = await Promise.all(stamps.map(planStampEdits))
  return [...(await planOtherMemberEdits(project, stamps, versions)), ...released.flat()]
}

/** The edits are those for packing, except that ranges between members stay in a form that the build can link. */
export function listEditsForBuilding(
  project: Project,
  stamping: VersionsToStamp,
  builds: readonly BuildScript[],
): Promise<StampEdit[]> {
  if (builds.length === 0) return listEditsForPacking(project, stamping)
  const keepsProtocols =
    detectPackageManager(project.root).linksByProtocolOnly && builds.some(({ manifest }) => manifest === project.root)
  const stamps = stamping.stamps.map((stamp) => {
    const toLinkableRange = ({ field, key, range }: StampedRange): StampedRange => {
      const written = stamp.pkg.dependencies.find((one) => one.field === field && one.key === key)?.range ?? ''
      // A range that the author wrote is kept for the build, since it may exclude the dependency's new version.
      const isOwn = removePlaceholderFromRange(written) !== undefined
      // A development dependency on a private member is removed only for packing, since the build may need it.
      const isKept = !range || isOwn || (keepsProtocols && /^(workspace|link|file):/.test(written))
      return { field, key, range: isKept ? stampPlaceholderInRange(key, written, stamping.versions) : range }
    }
    return { ...stamp, ranges: stamp.ranges.map(toLinkableRange) }
  })
  return listEditsForPacking(project, { ...stamping, stamps })
}
