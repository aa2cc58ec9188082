import type { Manifest } from '../../../project/manifest.ts'
import type { Package } from '../../../project/project.ts'
import type { ReleaseToolName } from '../../../project/release-commands.ts'
import type { OldToolInputs } from '../old-tool-settings.ts'
import { readToolConfig, type ToolConfig } from '../tool-config.ts'
import { detectToolWithoutConfig } from './tools-without-config.ts'

/** A folder that the old tool was run in, with its settings there. */
export interface ToolFolder extends ToolConfig {
  manifest: Manifest
  /** The packages that the tool may have released from this folder. */
  packages: Package[]
}

/**
 * For a tool that releases one folder per run, lists each member with its own settings, and the root for all the
 * others.
 */
export async function findToolFolders(
  source: OldToolInputs,
  tool: ReleaseToolName,
  key: string,
  names: readonly string[],
): Promise<ToolFolder[]> {
  const { root, packages } = source.project
  const homes: ToolFolder[] = []
  for (const pkg of packages.filter(({ dir }) => dir !== root.dir)) {
    const config = await readToolConfig(pkg, key, names)
    if (config) homes.push({ ...config, manifest: pkg, packages: [pkg] })
  }
  const atRoot =
    (await readToolConfig(root, key, names)) ?? (homes.length === 0 ? detectToolWithoutConfig(tool, source) : undefined)
  const rest = packages.filter((pkg) => !homes.some(({ manifest }) => manifest === pkg))
  return atRoot ? [{ ...atRoot, manifest: root, packages: rest }, ...homes] : homes
}

/** Lists the package in the folder itself. The list is empty for the private root of a monorepo. */
export function listFolderOwnPackage({ manifest, packages }: ToolFolder): Package[] {
  return packages.filter(({ dir }) => dir === manifest.dir)
}
