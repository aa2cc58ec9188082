// How the package managers differ, as data.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { JsonObject } from '../primitives/objects.ts'
import { readIfPresent } from '../system/files.ts'

export interface Manager {
  command: string
  lockfiles: string[]
  /** Installs exactly what the lockfile says. */
  install: string
  /** Installs where there is no lockfile. */
  installUnlocked: string
  /** Runs the test script of each member that has one. Yarn 1 would insist that all do, so npm stands in. */
  testMembers: string
  /** Runs the build script of each member that has one, dependencies first. Nothing where it knows no such order. */
  buildMembers?: string
  pack: (folder: string) => string[]
  /** The scripts that its own `publish` runs before the tarball is made, in order, and `prepublishOnly`. */
  beforeTarball: string[]
  /** Those of them that `pack` runs itself, as it does `postpack`. */
  runByPack: string[]
  /** Makes `pack` run its scripts whatever the settings say. Nothing when no flag can. */
  withScripts: string[] | undefined
  withoutScripts: string[]
  /** Whether `pack` follows `publishConfig.directory`. */
  followsDirectory?: boolean
  /** Whether a plain range on a member makes no link, so that the tools that build in order would not see it. */
  linksByProtocolOnly?: boolean
  /** Whether an `npm:` alias links a member wherever a plain range would. */
  linksAliases?: boolean
}

const QUIET_NPM = ['--loglevel=error', '--update-notifier=false', '--logs-max=0']

const MANAGERS = {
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
    pack: (folder) => ['pack', ...QUIET_NPM, '--pack-destination', folder],
    beforeTarball: ['prepublishOnly', 'prepack', 'prepare'],
    runByPack: ['prepack', 'prepare'],
    withScripts: ['--ignore-scripts=false'],
    withoutScripts: ['--ignore-scripts'],
  },
} satisfies Record<string, Manager>

/** The project's own package manager: by `packageManager`, else by its lockfile, else npm. */
export function managerOf({ dir, json }: { dir: string; json: JsonObject }): Manager {
  const [, name, major] = String(json.packageManager).match(/^(npm|pnpm|yarn|bun)(?:@\D?(\d+)|$)/) ?? []
  const hasLockfile = ({ lockfiles }: Manager): boolean => lockfiles.some((file) => existsSync(join(dir, file)))
  const all: Manager[] = Object.values(MANAGERS)
  const manager = all.find((candidate) => (name ? candidate.command === name : hasLockfile(candidate))) ?? MANAGERS.npm
  if (manager !== MANAGERS.yarn) return manager
  const isModern = major ? major !== '1' : readIfPresent(join(dir, 'yarn.lock'))?.includes('__metadata:')
  return isModern ? manager : MANAGERS.yarn1
}
