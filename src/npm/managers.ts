// This table holds the differences between npm, pnpm, Yarn and Bun.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { JsonObject } from '../primitives/objects.ts'
import { readIfPresent } from '../system/files.ts'

export interface Manager {
  command: string
  lockfiles: string[]
  /** The command that installs exactly what the lockfile says. */
  install: string
  /** The command that installs when there is no lockfile. */
  installUnlocked: string
  /** The command that runs each member's test script. Yarn 1 fails if a member has none, so it uses npm here. */
  testMembers: string
  /**
   * The command that runs each member's build script, dependencies first. Undefined if the manager cannot order them.
   */
  buildMembers?: string
  pack: (folder: string) => string[]
  /** The scripts that the manager's `publish` runs before it packs, in order. `prepublishOnly` is always included. */
  beforeTarball: string[]
  /** The scripts that the manager's `pack` runs by itself before it packs. `pack` also runs `postpack`. */
  runByPack: string[]
  /** These flags make `pack` run its scripts whatever the settings say. Undefined if the manager has no such flag. */
  withScripts: string[] | undefined
  withoutScripts: string[]
  /** Whether `pack` follows `publishConfig.directory`. */
  followsDirectory?: boolean
  /** Whether only a `workspace:` range links a member. Tools that build in dependency order then miss plain ranges. */
  linksByProtocolOnly?: boolean
  /** Whether an `npm:` alias links a member wherever a plain range would. */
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
    pack: (folder) => ['pack', '--pack-destination', folder],
    beforeTarball: ['prepublishOnly', 'prepublish', 'prepack', 'prepare'],
    runByPack: ['prepack', 'prepare'],
    withScripts: ['--config.ignore-scripts=false'],
    withoutScripts: ['--config.ignore-scripts=true'],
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
    pack: (folder) => ['pack', '--out', join(folder, 'package.tgz')],
    beforeTarball: ['prepublish', 'prepublishOnly', 'prepack'],
    runByPack: ['prepack'],
    withScripts: [],
    withoutScripts: [],
    linksAliases: true,
  },
  yarn1: {
    command: 'yarn',
    lockfiles: ['yarn.lock'],
    install: 'yarn install --frozen-lockfile',
    installUnlocked: 'yarn install',
    testMembers: 'npm run test --workspaces --if-present',
    pack: (folder) => ['pack', '--non-interactive', '--filename', join(folder, 'package.tgz')],
    beforeTarball: ['prepublish', 'prepare', 'prepublishOnly', 'prepack'],
    runByPack: ['prepack'],
    withScripts: undefined,
    withoutScripts: ['--ignore-scripts'],
  },
  bun: {
    command: 'bun',
    lockfiles: ['bun.lock', 'bun.lockb'],
    install: 'bun install --frozen-lockfile',
    installUnlocked: 'bun install',
    testMembers: 'bun run --workspaces --if-present test',
    buildMembers: 'bun run --workspaces --if-present build',
    pack: (folder) => ['pm', 'pack', '--quiet', '--destination', folder],
    beforeTarball: ['prepublishOnly', 'prepack', 'prepare'],
    runByPack: ['prepack', 'prepare'],
    withScripts: undefined,
    withoutScripts: ['--ignore-scripts'],
    linksAliases: true,
  },
  npm: {
    command: 'npm',
    lockfiles: ['package-lock.json', 'npm-shrinkwrap.json'],
    install: 'npm ci',
    installUnlocked: 'npm install',
    testMembers: 'npm run test --workspaces --if-present',
    pack: (folder) => ['pack', ...QUIET_NPM_FLAGS, '--pack-destination', folder],
    beforeTarball: ['prepublishOnly', 'prepack', 'prepare'],
    runByPack: ['prepack', 'prepare'],
    withScripts: ['--ignore-scripts=false'],
    withoutScripts: ['--ignore-scripts'],
  },
} satisfies Record<string, Manager>

/** Goes by the `packageManager` field, then by the lockfile, and defaults to npm. */
export function managerOf({ dir, json }: { dir: string; json: JsonObject }): Manager {
  const [, name, major] = String(json.packageManager).match(/^(npm|pnpm|yarn|bun)(?:@\D?(\d+)|$)/) ?? []
  const hasLockfile = ({ lockfiles }: Manager): boolean => lockfiles.some((file) => existsSync(join(dir, file)))
  const all: Manager[] = Object.values(PACKAGE_MANAGERS)
  const manager =
    all.find((candidate) => (name ? candidate.command === name : hasLockfile(candidate))) ?? PACKAGE_MANAGERS.npm
  if (manager !== PACKAGE_MANAGERS.yarn) return manager
  const isModern = major ? major !== '1' : readIfPresent(join(dir, 'yarn.lock'))?.includes('__metadata:')
  return isModern ? manager : PACKAGE_MANAGERS.yarn1
}
