import { join } from 'node:path'
import { detectPackageManager } from '../../npm/package-managers.ts'
import { isObject } from '../../primitives/objects.ts'
import { PNPM_WORKSPACE_FILE, readConfigFile } from '../../project/read-json-yaml-toml.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import { detectPnpmMajor } from '../workflow/package-manager-version.ts'

/** Which ranges a package manager links to a local package's folder, besides `workspace:` ranges and paths. */
export interface WorkspaceLinkingRules {
  /** Whether a plain range such as `^1.0.0` is linked to the local package when its version satisfies the range. */
  plain: boolean
  /** Whether a range behind an alias, such as `npm:core@^1.0.0`, is also linked to the local package. */
  alias: boolean
  /** Whether `*` matches a pre-release too, which it does not in strict semver. */
  starTakesAll: boolean
  /**
   * Whether a higher version on the registry wins over the local package, as any would once `init` resets its version.
   */
  prefersHigher: boolean
}

export async function readLinkingRules(root: Manifest): Promise<WorkspaceLinkingRules> {
  const { command, linksAliases = false } = detectPackageManager(root)
  const plain = await canLinkPlainRanges(root, command)
  return { plain, alias: plain && linksAliases, starTakesAll: command !== 'yarn', prefersHigher: command === 'pnpm' }
}

async function canLinkPlainRanges(root: Manifest, command: string): Promise<boolean> {
  if (command === 'npm') return true
  if (command === 'yarn') return (await readConfigFile(root.dir, '.yarnrc.yml')).enableTransparentWorkspaces !== 'false'
  if (command === 'bun') {
    const { install } = await readConfigFile(root.dir, 'bunfig.toml')
    return !isObject(install) || install.linkWorkspacePackages !== false
  }
  const major = detectPnpmMajor(root)
  // pnpm 9 stopped linking plain ranges by default, and 11 stopped reading such settings from .npmrc.
  const npmrc = major < 11 ? readTextOrEmpty(join(root.dir, '.npmrc')) : ''
  const setting =
    (await readConfigFile(root.dir, PNPM_WORKSPACE_FILE)).linkWorkspacePackages ??
    npmrc.match(/^[ \t]*link-workspace-packages[ \t]*=[ \t]*["']?(\w+)/m)?.[1]
  return setting === undefined ? major < 9 : setting !== 'false'
}
