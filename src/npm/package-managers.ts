// This file holds the differences between npm, pnpm, Yarn and Bun.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { JsonObject } from '../primitives/objects.ts'
import { readFileIfPresent } from '../system/files.ts'

export interface PackageManager {
  command: string
  lockfiles: string[]
  /** The command that installs exactly what the lockfile says. */
  install: string
  /** The command that installs when there is no lockfile. */
  installUnlocked: string
  /** The command that runs each member's test script. Yarn 1 fails if a member has none, so it uses npm here. */
  testMembers: string
  /** The command that runs each member's build script, dependencies first, if the manager can order them. */
  buildMembers?: string
  packArgs: (folder: string) => string[]
  /** The scripts that the manager's `publish` runs before it packs, in order. `prepublishOnly` is always included. */
  scriptsBeforeTarball: string[]
  /** The scripts that the manager's `pack` runs by itself before it packs. `pack` also runs `postpack`. */
  scriptsRunByPack: string[]
  /** These flags make `pack` run its scripts whatever the settings say. Undefined if the manager has no such flag. */
  flagsToRunScripts: string[] | undefined
  flagsToSkipScripts: string[]
  /** Whether `pack` follows `publishConfig.directory`. */
  followsDirectory?: boolean
  /**
   * Whether only `workspace:` ranges link a monorepo's packages, so that plain ranges do not affect the build order.
   */
  linksByProtocolOnly?: boolean
  /** Whether an alias such as `npm:core@^1` links to the monorepo's own `core`, as a plain range would. */
  linksAliases?: boolean
}

const QUIET_NPM_FLAGS = ['--loglevel=error', '--update-notifier=false', '--logs-max=0']

const PACKAGE_MANAGERS = {
  pnpm: {
    command: 'pnpm',
    lockfiles: ['pnpm-lock.yaml'],
    install: 'pnpm install --frozen-lockfile',
    installUnlocked: 'pnpm install',
    testMembers: 'pnpm --recursive --if-present run test',
    buildMembers: 'pnpm --recursive --if-present run build',
    packArgs: (folder) => ['pack', '--pack-destination', folder],
    scriptsBeforeTarball: ['prepublishOnly', 'prepublish', 'prepack', 'prepare'],
    scriptsRunByPack: ['prepack', 'prepare'],
    flagsToRunScripts: ['--config.ignore-scripts=false'],
    flagsToSkipScripts: ['--config.ignore-scripts=true'],
    followsDirectory: true,
    linksByProtocolOnly: true,
    linksAliases: true,
  },
  yarn: {
    command: 'yarn',
    lockfiles: ['yarn.lock'],
    install: 'yarn install --immutable',
    installUnlocked: 'yarn install --no-immutable',
    testMembers: 'yarn workspaces foreach --all run test',
    buildMembers: 'yarn workspaces foreach --all --topological-dev run build',
    packArgs: (folder) => ['pack', '--out', join(folder, 'package.tgz')],
    scriptsBeforeTarball: ['prepublish', 'prepublishOnly', 'prepack'],
    scriptsRunByPack: ['prepack'],
    flagsToRunScripts: [],
    flagsToSkipScripts: [],
    linksAliases: true,
  },
  yarn1: {
    command: 'yarn',
    lockfiles: ['yarn.lock'],
    install: 'yarn install --frozen-lockfile',
    installUnlocked: 'yarn install',
    testMembers: 'npm run test --workspaces --if-present',
    packArgs: (folder) => ['pack', '--non-interactive', '--filename', join(folder, 'package.tgz')],
    scriptsBeforeTarball: ['prepublish', 'prepare', 'prepublishOnly', 'prepack'],
    scriptsRunByPack: ['prepack'],
    flagsToRunScripts: undefined,
    flagsToSkipScripts: ['--ignore-scripts'],
  },
  bun: {
    command: 'bun',
    lockfiles: ['bun.lock', 'bun.lockb'],
    install: 'bun install --frozen-lockfile',
    installUnlocked: 'bun install',
    testMembers: 'bun run --workspaces --if-present test',
    buildMembers: 'bun run --workspaces --if-present build',
    packArgs: (folder) => ['pm', 'pack', '--quiet', '--destination', folder],
    scriptsBeforeTarball: ['prepublishOnly', 'prepack', 'prepare'],
    scriptsRunByPack: ['prepack', 'prepare'],
    flagsToRunScripts: undefined,
    flagsToSkipScripts: ['--ignore-scripts'],
    linksAliases: true,
  },
  npm: {
    command: 'npm',
    lockfiles: ['package-lock.json', 'npm-shrinkwrap.json'],
    install: 'npm ci',
    installUnlocked: 'npm install',
    testMembers: 'npm run test --workspaces --if-present',
    packArgs: (folder) => ['pack', ...QUIET_NPM_FLAGS, '--pack-destination', folder],
    scriptsBeforeTarball: ['prepublishOnly', 'prepack', 'prepare'],
    scriptsRunByPack: ['prepack', 'prepare'],
    flagsToRunScripts: ['--ignore-scripts=false'],
    flagsToSkipScripts: ['--ignore-scripts'],
  },
} satisfies Record<string, PackageManager>

/** Picks the package manager by the `packageManager` field, then by the lockfile, and defaults to npm. */
export function detectPackageManager({ dir, json }: { dir: string; json: JsonObject }): PackageManager {
  const [, name, major] = String(json.packageManager).match(/^(npm|pnpm|yarn|bun)(?:@\D?(\d+)|$)/) ?? []
  const hasLockfile = ({ lockfiles }: PackageManager): boolean => lockfiles.some((file) => existsSync(join(dir, file)))
  const all: PackageManager[] = Object.values(PACKAGE_MANAGERS)
  const manager =
    all.find((candidate) => (name ? candidate.command === name : hasLockfile(candidate))) ?? PACKAGE_MANAGERS.npm
  if (manager !== PACKAGE_MANAGERS.yarn) return manager
  const isModern = major ? major !== '1' : readFileIfPresent(join(dir, 'yarn.lock'))?.includes('__metadata:')
  return isModern ? manager : PACKAGE_MANAGERS.yarn1
}
