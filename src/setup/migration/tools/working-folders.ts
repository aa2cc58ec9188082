import type { ReleaseToolName } from '../../../project/detect-release-commands.ts'
import type { Manifest } from '../../../project/read-manifest.ts'
import type { Package } from '../../../project/read-project.ts'
import type { OldToolInputs } from '../old-tool-types.ts'
import { type OldToolConfigFile, readToolConfigFromFileOrManifest } from '../read-config-file.ts'
import { detectToolWithoutConfig } from './tools-without-config.ts'

/** A folder that the old tool was run in, with its settings there. */
export interface OldToolWorkingFolder extends OldToolConfigFile {
  manifest: Manifest
  /** The packages that the tool may have released from this folder. */
  packages: Package[]
}

/** Lists where a tool such as np ran: in each package that has settings for it, and in the root for all the others. */
export async function findOldToolWorkingFolders(
  inputs: OldToolInputs,
  tool: ReleaseToolName,
  key: string,
  names: readonly string[],
): Promise<OldToolWorkingFolder[]> {
  const { root, packages } = inputs.project
  const inMembers: OldToolWorkingFolder[] = []
  for (const pkg of packages.filter(({ dir }) => dir !== root.dir)) {
    const config = await readToolConfigFromFileOrManifest(pkg, key, names)
    if (config) inMembers.push({ ...config, manifest: pkg, packages: [pkg] })
  }
  const atRoot =
    (await readToolConfigFromFileOrManifest(root, key, names)) ??
    (inMembers.length === 0 ? detectToolWithoutConfig(tool, inputs) : undefined)
  const rest = packages.filter((pkg) => !inMembers.some(({ manifest }) => manifest === pkg))
  return atRoot ? [{ ...atRoot, manifest: root, packages: rest }, ...inMembers] : inMembers
}

/** Lists the package whose own folder the old tool ran in. The list is empty for the private root of a monorepo. */
export function listWorkingFolderOwnPackage({ manifest, packages }: OldToolWorkingFolder): Package[] {
  return packages.filter(({ dir }) => dir === manifest.dir)
}
