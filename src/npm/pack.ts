// This file makes one tarball, and runs the scripts that the package manager's own `publish` would run around that.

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
  /**
   * Prepares and returns the folder of `publishConfig.directory`, if the package has one. It is called after the
   * scripts have run.
   */
  readyFolder?: (() => string) | undefined
}

/** Returns the tarball's path, and the folder that was packed. */
export async function makeTarball(npm: Npm, request: PackRequest): Promise<{ path: string; folder: string }> {
  const { context } = npm
  const { manager, pkg, destination, readyFolder } = request
  const { beforeTarball, runByPack, withScripts, withoutScripts } = manager
  let folder = pkg.dir
  if (!readyFolder && (withScripts || !canSettingsDisableScripts(npm))) {
    const notRunByPack = beforeTarball.filter((script) => !runByPack.includes(script))
    await runScripts(context, manager, pkg, notRunByPack)
    const overrideFlags = manager.command === 'npm' ? npm.overriding('allow-directory') : []
    await packWithManager(context, request, [...(withScripts ?? []), ...overrideFlags])
  } else {
    await runScripts(context, manager, pkg, beforeTarball)
    folder = readyFolder?.() ?? folder
    if (readyFolder && !manager.followsDirectory) await packWithNpm(npm, request, folder)
    else await packWithManager(context, request, withoutScripts)
    await runScripts(context, manager, pkg, ['postpack'])
  }
  // Package managers print the tarball's name in too many ways to parse, so we look in the folder.
  const tarball = readdirSync(destination).find((file) => file.endsWith('.tgz'))
  if (tarball) return { path: join(destination, tarball), folder }
  const summary = `${manager.command} pack wrote no tarball for ${pkg.name}.`
  fail('script_failed', summary, 'Turn off dry-run in its settings.')
}

/**
 * Packs a member of an npm workspace without running scripts. Returns undefined on any error, so that npm retries and
 * explains it.
 */
export async function packWithWorker(
  worker: NpmWorker,
  { pkg, version }: { pkg: ScriptOwner & { name: string }; version: string },
  destination: string,
): Promise<{ path: string; folder: string } | undefined> {
  const tarball = join(destination, `${pkg.name.replace(/^@/, '').replace('/', '-')}-${version}.tgz`)
  const { outcome } = await worker.ask({ task: 'pack', folder: pkg.dir, tarball, flags: [] })
  return outcome === 'done' ? { path: tarball, folder: pkg.dir } : undefined
}

/** A false positive does no harm: dripip then runs the scripts one by one. */
function canSettingsDisableScripts(npm: Npm): boolean {
  const { env } = npm.context
  const files = [npm.rootDir, homeOf(env)].flatMap((dir) =>
    ['.yarnrc', 'bunfig.toml', '.bunfig.toml'].map((file) => textOf(join(dir, file))),
  )
  return Boolean(npm.setting('ignore-scripts') || env.YARN_IGNORE_SCRIPTS) || /ignore-?scripts/i.test(files.join())
}

function packWithManager(context: Context, { manager, pkg, destination }: PackRequest, flags: string[]): Promise<void> {
  // We hide the line on which the package manager prints the name of our temporary tarball.
  const quiet: Context = {
    ...context,
    report: (event) => (/^\S+\.tgz$/.test(event.text) ? undefined : context.report(event)),
  }
  return runManager(quiet, manager, pkg, [...manager.pack(destination), ...flags], `${manager.command} pack`)
}

/** Yarn and Bun cannot pack a folder that is not a package of the project, so npm packs `publishConfig.directory`. */
async function packWithNpm(npm: Npm, { pkg, destination }: PackRequest, folder: string): Promise<void> {
  const ran = await npm.call(['pack', folder, `--pack-destination=${destination}`], { isTransfer: true })
  if (ran.ok) return
  const summary = `npm could not pack ${folder}: ${npmErrorOf(ran).message}.`
  fail('script_failed', summary, FIX_WHAT_NPM_NAMES, { name: pkg.name })
}
