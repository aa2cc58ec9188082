import { managerOf } from '../npm/managers.ts'
import type { Build } from '../project/builds.ts'
import { bystanderEdits } from '../project/bystanders.ts'
import type { Edit } from '../project/checkout-lock.ts'
import type { Project } from '../project/project.ts'
import { linkingStamped, ownRangeIn } from '../project/siblings.ts'
import { editsFor, type Stamp, type StampedRange } from '../project/stamp.ts'

/** The versions that the checkout says while a release is made. */
export interface Stamping {
  /** The packages of the release. */
  stamps: readonly Stamp[]
  /** Every package's version, new or current, by name. */
  versions: ReadonlyMap<string, string>
}

export async function editsWhilePacking(project: Project, { stamps, versions }: Stamping): Promise<Edit[]> {
  const released = await Promise.all(stamps.map(editsFor))
  return [...(await bystanderEdits(project, stamps, versions)), ...released.flat()]
}

/** As for packing, but with the links between members that a build goes by. */
export function editsWhileBuilding(project: Project, stamping: Stamping, builds: readonly Build[]): Promise<Edit[]> {
  if (builds.length === 0) return editsWhilePacking(project, stamping)
  const keepsProtocols =
    managerOf(project.root).linksByProtocolOnly && builds.some(({ manifest }) => manifest === project.root)
  const stamps = stamping.stamps.map((stamp) => {
    const linked = ({ field, key, range }: StampedRange): StampedRange => {
      const checkedIn = stamp.pkg.dependencies.find((one) => one.field === field && one.key === key)?.range ?? ''
      // The author's own range may leave out the sibling's new version.
      const isOwn = ownRangeIn(checkedIn) !== undefined
      // A development dependency on a private member is only removed from what is packed.
      const isKept = !range || isOwn || (keepsProtocols && /^(workspace|link|file):/.test(checkedIn))
      return {
        field,
        key,
        range: isKept ? linkingStamped(key, checkedIn, stamping.versions) : range,
      }
    }
    return { ...stamp, ranges: stamp.ranges.map(linked) }
  })
  return editsWhilePacking(project, { ...stamping, stamps })
}
