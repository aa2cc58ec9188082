import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Context } from '../base/context.ts'
import { readIfPresent } from '../base/files.ts'
import type { JsonObject } from '../base/json.ts'
import { Failure, fail } from '../base/problem.ts'
import { run } from '../base/process.ts'
import { notInstalled, WITHOUT_INHERITED } from './npm.ts'

export interface Manager {
  command: string
  lockfiles: string[]
  /** Installs exactly what the lockfile says. */
  install: string
  /** Runs a dependency's program. */
  exec: string
  pack: (folder: string) => string[]
  /** Whether `run x` also runs `postx`. */
  runsPostScripts: boolean
}

const MANAGERS = {
  pnpm: {
    command: 'pnpm',
    lockfiles: ['pnpm-lock.yaml'],
    install: 'pnpm install --frozen-lockfile',
    exec: 'pnpm exec',
    pack: (folder) => ['pack', '--pack-destination', folder],
    runsPostScripts: true,
  },
  yarn: {
    command: 'yarn',
    lockfiles: ['yarn.lock'],
    install: 'yarn install --immutable',
    exec: 'yarn',
    pack: (folder) => ['pack', '--out', join(folder, 'package.tgz')],
    runsPostScripts: false,
  },
  yarn1: {
    command: 'yarn',
    lockfiles: ['yarn.lock'],
    install: 'yarn install --frozen-lockfile',
    exec: 'yarn',
    pack: (folder) => ['pack', '--non-interactive', '--filename', join(folder, 'package.tgz')],
    runsPostScripts: true,
  },
  bun: {
    command: 'bun',
    lockfiles: ['bun.lock', 'bun.lockb'],
    install: 'bun install --frozen-lockfile',
    exec: 'bun run',
    pack: (folder) => ['pm', 'pack', '--quiet', '--destination', folder],
    runsPostScripts: true,
  },
  npm: {
    command: 'npm',
    lockfiles: ['package-lock.json', 'npm-shrinkwrap.json'],
    install: 'npm ci',
    exec: 'npx',
    pack: (folder) => ['pack', '--loglevel=error', '--update-notifier=false', '--pack-destination', folder],
    runsPostScripts: true,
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

interface Place {
  name: string
  dir: string
  scripts: Record<string, string>
}

async function runManager(
  context: Context,
  { command }: Manager,
  pkg: Place,
  args: string[],
  what: string,
): Promise<void> {
  const ran = await run(context, command, args, {
    cwd: pkg.dir,
    output: 'shown',
    // Stamped ranges differ from the lockfile, and pnpm would install before a script to make the two agree.
    env: {
      ...WITHOUT_INHERITED,
      npm_config_registry: context.env.npm_config_registry,
      pnpm_config_verify_deps_before_run: 'false',
    },
  })
  if (!ran) throw new Failure(notInstalled(command))
  if (!ran.ok)
    fail('script_failed', `${what} failed in ${pkg.name}.`, 'Its output is above. Mend that, then run this again.', {
      name: pkg.name,
    })
}

/** Does nothing when the package has no such script. */
export async function runScript(context: Context, manager: Manager, pkg: Place, script: string): Promise<void> {
  if (pkg.scripts[script]) await runManager(context, manager, pkg, ['run', script], `The ${script} script`)
}

/** Packs into an empty folder and gives the tarball's path. Managers print it in too many ways to read that. */
export async function packInto(context: Context, manager: Manager, pkg: Place, folder: string): Promise<string> {
  // Managers name the file, which is ours alone, on a line of its own.
  const quiet: Context = {
    ...context,
    report: (event) => (/^\S+\.tgz$/.test(event.text) ? undefined : context.report(event)),
  }
  await runManager(quiet, manager, pkg, manager.pack(folder), `${manager.command} pack`)
  const tarball = readdirSync(folder).find((file) => file.endsWith('.tgz'))
  if (tarball) return join(folder, tarball)
  fail(
    'script_failed',
    `${manager.command} pack wrote no tarball for ${pkg.name}.`,
    'Turn off dry-run in its settings.',
  )
}
