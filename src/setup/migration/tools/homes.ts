import type { Manifest } from '../../../project/manifest.ts'
import type { Package } from '../../../project/project.ts'
import type { ToolName } from '../../../project/release-commands.ts'
import { type Config, configOf } from '../config.ts'
import type { Source } from '../old-setup.ts'
import { defaultsIfUsed } from '../traces.ts'

/** A folder that the old tool was run in, with its settings there. */
export interface Home extends Config {
  manifest: Manifest
  /** The packages that the tool may have released from this folder. */
  packages: Package[]
}

/**
 * For a tool that releases one folder per run, lists each member with its own settings, and the root for all the
 * others.
 */
export async function homesOf(source: Source, tool: ToolName, key: string, names: readonly string[]): Promise<Home[]> {
  const { root, packages } = source.project
  const homes: Home[] = []
  for (const pkg of packages.filter(({ dir }) => dir !== root.dir)) {
    const config = await configOf(pkg, key, names)
    if (config) homes.push({ ...config, manifest: pkg, packages: [pkg] })
  }
  const atRoot = (await configOf(root, key, names)) ?? (homes.length === 0 ? defaultsIfUsed(tool, source) : undefined)
  const rest = packages.filter((pkg) => !homes.some(({ manifest }) => manifest === pkg))
  return atRoot ? [{ ...atRoot, manifest: root, packages: rest }, ...homes] : homes
}

/** Lists the package in the folder itself. The list is empty for the private root of a monorepo. */
export function ownPackage({ manifest, packages }: Home): Package[] {
  return packages.filter(({ dir }) => dir === manifest.dir)
}
