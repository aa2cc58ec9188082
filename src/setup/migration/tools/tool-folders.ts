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

/** Lists where a tool such as np ran: in each package that has settings for it, and in the root for all the others. */
export async function findToolFolders(
  inputs: OldToolInputs,
  tool: ReleaseToolName,
  key: string,
  names: readonly string[],
): Promise<ToolFolder[]> {
  const { root, packages } = inputs.project
  const inMembers: ToolFolder[] = []
  for (const pkg of packages.filter(({ dir }) => dir !== root.dir)) {
    const config = await readToolConfig(pkg, key, names)
    if (config) inMembers.push({ ...config, manifest: pkg, packages: [pkg] })
  }
  const atRoot =
    (await readToolConfig(root, key, names)) ??
    (inMembers.length === 0 ? detectToolWithoutConfig(tool, inputs) : undefined)
  const rest = packages.filter((pkg) => !inMembers.some(({ manifest }) => manifest === pkg))
  return atRoot ? [{ ...atRoot, manifest: root, packages: rest }, ...inMembers] : inMembers
}

/** Lists the package whose own folder the old tool ran in. The list is empty for the private root of a monorepo. */
export function listPackageInFolder({ manifest, packages }: ToolFolder): Package[] {
  return packages.filter(({ dir }) => dir === manifest.dir)
}
