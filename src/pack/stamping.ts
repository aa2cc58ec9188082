import { managerOf } from '../npm/managers.ts'
import type { Build } from '../project/builds.ts'
import { bystanderEdits } from '../project/bystanders.ts'
import type { Edit } from '../project/checkout-lock.ts'
import type { Project } from '../project/project.ts'
import { linkingStamped, ownRangeIn } from '../project/siblings.ts'
import { editsFor, type Stamp, type StampedRange } from '../project/stamp.ts'

/** These versions are written into the checkout while a release is made. */
export interface Stamping {
  /** Each package of the release has one stamp. */
  stamps: readonly Stamp[]
  /** The map has every package's version by name: the new one if it is being released, and else the current one. */
  versions: ReadonlyMap<string, string>
}

export async function editsWhilePacking(project: Project, { stamps, versions }: Stamping): Promise<Edit[]> {
  const released = await Promise.all(stamps.map(editsFor))
  return [...(await bystanderEdits(project, stamps, versions)), ...released.flat()]
}

/** The edits are those for packing, except that ranges between members stay in a form that the build can link. */
export function editsWhileBuilding(project: Project, stamping: Stamping, builds: readonly Build[]): Promise<Edit[]> {
  if (builds.length === 0) return editsWhilePacking(project, stamping)
  const keepsProtocols =
    managerOf(project.root).linksByProtocolOnly && builds.some(({ manifest }) => manifest === project.root)
  const stamps = stamping.stamps.map((stamp) => {
    const toLinkableRange = ({ field, key, range }: StampedRange): StampedRange => {
      const checkedIn = stamp.pkg.dependencies.find((one) => one.field === field && one.key === key)?.range ?? ''
      // The author's own range may exclude the new version of the workspace dependency.
      const isOwn = ownRangeIn(checkedIn) !== undefined
      // A development dependency on a private member is removed only for packing, since the build may need it.
      const isKept = !range || isOwn || (keepsProtocols && /^(workspace|link|file):/.test(checkedIn))
      return {
        field,
        key,
        range: isKept ? linkingStamped(key, checkedIn, stamping.versions) : range,
      }
    }
    return { ...stamp, ranges: stamp.ranges.map(toLinkableRange) }
  })
  return editsWhilePacking(project, { ...stamping, stamps })
}
