// Makes one tarball, with the scripts around it that the manager's own `publish` would run.

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Context } from '../context/context.ts'
import { fail } from '../problems/problem.ts'
import { textOf } from '../system/files.ts'
import { homeOf } from './config.ts'
import { FIX_WHAT_NPM_NAMES, npmErrorOf } from './errors.ts'
import type { Manager } from './managers.ts'
import type { Npm } from './npm.ts'
import { runManager, runScripts, type ScriptOwner } from './scripts.ts'
import type { NpmWorker } from './worker.ts'

interface PackRequest {
  manager: Manager
  pkg: ScriptOwner
  /** An empty folder for the tarball. */
  destination: string
  /** For a package with a `publishConfig.directory`. It is called once the scripts have run, and gives that folder. */
  readyFolder?: (() => string) | undefined
}

/** Gives the tarball's path, and the folder that it was made of. */
export async function makeTarball(npm: Npm, request: PackRequest): Promise<{ path: string; folder: string }> {
  const { context } = npm
  const { manager, pkg, destination, readyFolder } = request
  const { beforeTarball, runByPack, withScripts, withoutScripts } = manager
  let folder = pkg.dir
  if (!readyFolder && (withScripts || !mayIgnoreScripts(npm))) {
    const notRunByPack = beforeTarball.filter((script) => !runByPack.includes(script))
    await runScripts(context, manager, pkg, notRunByPack)
    const unblocking = manager.command === 'npm' ? npm.overriding('allow-directory') : []
    await packWithManager(context, request, [...(withScripts ?? []), ...unblocking])
  } else {
    await runScripts(context, manager, pkg, beforeTarball)
    folder = readyFolder?.() ?? folder
    if (readyFolder && !manager.followsDirectory) await packWithNpm(npm, request, folder)
    else await packWithManager(context, request, withoutScripts)
    await runScripts(context, manager, pkg, ['postpack'])
  }
  // Managers print the file's name in too many ways to read that.
  const tarball = readdirSync(destination).find((file) => file.endsWith('.tgz'))
  if (tarball) return { path: join(destination, tarball), folder }
  const summary = `${manager.command} pack wrote no tarball for ${pkg.name}.`
  fail('script_failed', summary, 'Turn off dry-run in its settings.')
}

/** Packs a member of npm's workspace, and runs no script. After any trouble it gives nothing, for npm to explain. */
export async function packWithWorker(
  worker: NpmWorker,
  { pkg, version }: { pkg: ScriptOwner & { name: string }; version: string },
  destination: string,
): Promise<{ path: string; folder: string } | undefined> {
  const tarball = join(destination, `${pkg.name.replace(/^@/, '').replace('/', '-')}-${version}.tgz`)
  const { outcome } = await worker.ask({ task: 'pack', folder: pkg.dir, tarball, flags: [] })
  return outcome === 'done' ? { path: tarball, folder: pkg.dir } : undefined
}

/** A wrong yes does no harm: the scripts then run one by one. */
function mayIgnoreScripts(npm: Npm): boolean {
  const { env } = npm.context
  const files = [npm.rootDir, homeOf(env)].flatMap((dir) =>
    ['.yarnrc', 'bunfig.toml', '.bunfig.toml'].map((file) => textOf(join(dir, file))),
  )
  return Boolean(npm.setting('ignore-scripts') || env.YARN_IGNORE_SCRIPTS) || /ignore-?scripts/i.test(files.join())
}

function packWithManager(context: Context, { manager, pkg, destination }: PackRequest, flags: string[]): Promise<void> {
  // Managers name the file, which is ours alone, on a line of its own.
  const quiet: Context = {
    ...context,
    report: (event) => (/^\S+\.tgz$/.test(event.text) ? undefined : context.report(event)),
  }
  return runManager(quiet, manager, pkg, [...manager.pack(destination), ...flags], `${manager.command} pack`)
}

/** Yarn and Bun pack only a folder that is part of the project. */
async function packWithNpm(npm: Npm, { pkg, destination }: PackRequest, folder: string): Promise<void> {
  const ran = await npm.call(['pack', folder, `--pack-destination=${destination}`], { isTransfer: true })
  if (ran.ok) return
  const summary = `npm could not pack ${folder}: ${npmErrorOf(ran).message}.`
  fail('script_failed', summary, FIX_WHAT_NPM_NAMES, { name: pkg.name })
}
