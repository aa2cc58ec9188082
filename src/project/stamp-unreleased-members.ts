import { join } from 'node:path'
import type { StampEdit } from './lock-and-restore-stamped-files.ts'
import { stampPlaceholderInRange } from './parse-workspace-ranges.ts'
import type { Project } from './read-project.ts'
import {
  type PackageStamp,
  planJsonEdits,
  planStampSettingFileEdits,
  setDependencyRanges,
} from './stamp-version-edits.ts'

/**
 * Returns edits that write real versions into the monorepo's packages that are not being released, since a build may
 * inline any package's version. `versions` maps each package's name to its new or current version.
 */
export async function planStampEditsForUnreleasedMembers(
  { root, members, packages }: Project,
  released: readonly PackageStamp[],
  versions: ReadonlyMap<string, string>,
): Promise<StampEdit[]> {
  const [shared, ...others] = new Set(packages.map(({ name }) => versions.get(name)))
  const unreleased = [root, ...members].filter(({ dir }) => !released.some(({ pkg }) => pkg.dir === dir))
  const edits: StampEdit[] = []
  for (const manifest of unreleased) {
    const pkg = packages.find(({ dir }) => dir === manifest.dir)
    const version = pkg ? versions.get(pkg.name) : manifest === root && others.length === 0 ? shared : undefined
    const ranges = manifest.dependencies.flatMap(({ field, key, range }) => {
      const stampedRange = stampPlaceholderInRange(key, range, versions)
      return stampedRange === range ? [] : [{ field, key, range: stampedRange }]
    })
    if (version)
      edits.push(...(await planStampSettingFileEdits(manifest.dir, (pkg?.settings ?? root.ownSettings).stamp, version)))
    if (!version && ranges.length === 0) continue
    const path = join(manifest.dir, 'package.json')
    edits.push(
      ...planJsonEdits(path, version ?? '', (json) => ({
        ...setDependencyRanges(json, ranges),
        ...(version && { version }),
      })),
    )
  }
  return edits
}
