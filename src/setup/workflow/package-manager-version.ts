// Chooses the version of npm, pnpm, Yarn or Bun that CI installs.

import { join } from 'node:path'
import minVersion from 'semver/ranges/min-version.js'
import validRange from 'semver/ranges/valid.js'
import { detectPackageManager } from '../../npm/package-managers.ts'
import { pickStringValues } from '../../primitives/objects.ts'
import { PNPM_WORKSPACE_FILE } from '../../project/read-json-yaml-toml.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import { listToolVersionsWithinRange, readDevEngineRange } from './node-version.ts'
import { renderGlobalInstall } from './templates/install-dripip-and-npm.ts'

/** The majors of npm to choose from, best first. npm 12 is last because it changes what an install does. */
const PREFERRED_NPM_MAJORS = ['11', '10', '12']

function readPinnedManagerVersion({ json }: Manifest): string | undefined {
  return String(json.packageManager).match(/^\w+@(\d[\w.-]*)/)?.[1]
}

export function readBunVersion(root: Manifest): string | undefined {
  const inFile = readTextOrEmpty(join(root.dir, '.bun-version')).trim()
  return readPinnedManagerVersion(root) ?? (inFile || readDevEngineRange(root, 'packageManager', 'bun'))
}

export function listCommandsToInstallPackageManager(root: Manifest, hasCorepack: boolean): string[] {
  const { command } = detectPackageManager(root)
  const pinned = readPinnedManagerVersion(root)
  const range = readDevEngineRange(root, 'packageManager', 'npm')
  const npm = pinned ?? (range && listToolVersionsWithinRange(range, PREFERRED_NPM_MAJORS)[0])
  if (command === 'npm') return npm ? [renderGlobalInstall(`npm@${npm}`)] : []
  if (command === 'bun') return [renderGlobalInstall(`bun@${readBunVersion(root) ?? 'latest'}`)]
  if (pinned) return [...(hasCorepack ? [] : [renderGlobalInstall('corepack')]), 'corepack enable']
  return [renderGlobalInstall(command === 'pnpm' ? `pnpm@${inferUnpinnedPnpmMajor(root)}` : chooseYarnToInstall(root))]
}

export function detectPnpmMajor(root: Manifest): number {
  return Number.parseInt(readPinnedManagerVersion(root) ?? inferUnpinnedPnpmMajor(root), 10)
}

/** The newest pnpm refuses some things that older ones installed silently, so we work out the project's own major. */
function inferUnpinnedPnpmMajor(root: Manifest): string {
  const { dir, json } = root
  const modules = readTextOrEmpty(join(dir, 'node_modules/.modules.yaml'))
  const installedBy = modules.match(/packageManager"?: "?pnpm@(\d+)/)?.[1]
  const declared = readDevEngineRange(root, 'packageManager', 'pnpm') ?? pickStringValues(json.engines).pnpm
  const lockfile = Number(readTextOrEmpty(join(dir, 'pnpm-lock.yaml')).match(/^lockfileVersion: '?([\d.]+)/m)?.[1] ?? 9)
  // pnpm 9 and 10 write the same lockfile, so we tell them apart by settings in the workspace file, which 10 added.
  const hasSettings = /^(?!packages|catalogs?)\w+:/m.test(readTextOrEmpty(join(dir, PNPM_WORKSPACE_FILE)))
  const byLockfile = lockfile < 6 ? 7 : lockfile < 9 ? 8 : hasSettings ? 10 : 9
  const least = declared && validRange(declared) ? minVersion(declared)?.major : undefined
  return installedBy ?? String(Math.max(byLockfile, least ?? 0))
}

/** Yarn 1 is enough when `yarnPath` is set, since it hands over to the release named there. */
function chooseYarnToInstall({ dir }: Manifest): string {
  const lockfile = Number(readTextOrEmpty(join(dir, 'yarn.lock')).match(/^__metadata:\s+version: (\d+)/m)?.[1])
  if (!lockfile || /^yarnPath:/m.test(readTextOrEmpty(join(dir, '.yarnrc.yml')))) return 'yarn@1'
  return `@yarnpkg/cli-dist@${lockfile < 7 ? 3 : 4}`
}
