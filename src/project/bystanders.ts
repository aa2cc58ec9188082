import { join } from 'node:path'
import type { Edit } from './checkout-lock.ts'
import type { Project } from './project.ts'
import { linkingStamped } from './siblings.ts'
import { jsonEdits, placeholderEdits, type Stamp, withRanges } from './stamp.ts'

/**
 * Returns edits for the root and the members that are not being released, since a build may inline any member's
 * version. `versions` has each package's new or current version, by name.
 */
export async function bystanderEdits(
  { root, members, packages }: Project,
  released: readonly Stamp[],
  versions: ReadonlyMap<string, string>,
): Promise<Edit[]> {
  const [shared, ...others] = new Set(packages.map(({ name }) => versions.get(name)))
  const unreleased = [root, ...members].filter(({ dir }) => !released.some(({ pkg }) => pkg.dir === dir))
  const edits: Edit[] = []
  for (const manifest of unreleased) {
    const pkg = packages.find(({ dir }) => dir === manifest.dir)
    const version = pkg ? versions.get(pkg.name) : manifest === root && others.length === 0 ? shared : undefined
    const ranges = manifest.dependencies.flatMap(({ field, key, range }) => {
      const stampedRange = linkingStamped(key, range, versions)
      return stampedRange === range ? [] : [{ field, key, range: stampedRange }]
    })
    if (version)
      edits.push(...(await placeholderEdits(manifest.dir, (pkg?.settings ?? root.ownSettings).stamp, version)))
    if (!version && ranges.length === 0) continue
    const path = join(manifest.dir, 'package.json')
    edits.push(
      ...jsonEdits(path, version ?? '', (json) => ({ ...withRanges(json, ranges), ...(version && { version }) })),
    )
  }
  return edits
}
