// This file packs one tarball, and runs the same scripts before and after as the package manager's `publish` would.

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Context } from '../context/context.ts'
import { fail } from '../problems/problem.ts'
import { readTextOrEmpty } from '../system/files.ts'
import { GENERIC_NPM_FIX, parseNpmError } from './classify-errors.ts'
import type { PackageManager } from './package-managers.ts'
import { findHomeFolder } from './read-npmrc-and-find-npm.ts'
import type { Npm } from './run-npm-and-resolve-registry.ts'
import { type PackageWithScripts, runPackageManager, runPackageScripts } from './run-package-scripts.ts'
import type { NpmWorker } from './worker.ts'

interface PackRequest {
  manager: PackageManager
  pkg: PackageWithScripts
  /** An empty folder for the tarball. */
  destination: string
  /**
   * If `publishConfig.directory` is set, this prepares and returns that folder after the package's scripts have run.
   */
  prepareFolder?: (() => string) | undefined
}

/** Returns the tarball's path, and the folder that was packed. */
export async function packWithLifecycleScripts(
  npm: Npm,
  request: PackRequest,
): Promise<{ path: string; folder: string }> {
  const { context } = npm
  const { manager, pkg, destination, prepareFolder } = request
  const { scriptsBeforeTarball, scriptsRunByPack, flagsToRunScripts, flagsToSkipScripts } = manager
  let folder = pkg.dir
  if (!prepareFolder && (flagsToRunScripts || !mayIgnoreScriptsBeSet(npm))) {
    const notRunByPack = scriptsBeforeTarball.filter((script) => !scriptsRunByPack.includes(script))
    await runPackageScripts(context, manager, pkg, notRunByPack)
    const overrideFlags = manager.command === 'npm' ? npm.listOverrideFlags('allow-directory') : []
    await packWithManager(context, request, [...(flagsToRunScripts ?? []), ...overrideFlags])
  } else {
    await runPackageScripts(context, manager, pkg, scriptsBeforeTarball)
    folder = prepareFolder?.() ?? folder
    if (prepareFolder && !manager.followsDirectory) await packPublishFolderWithNpm(npm, request, folder)
    else await packWithManager(context, request, flagsToSkipScripts)
    await runPackageScripts(context, manager, pkg, ['postpack'])
  }
  // Package managers print the tarball's name in too many ways to parse, so we look in the folder.
  const tarball = readdirSync(destination).find((file) => file.endsWith('.tgz'))
  if (tarball) return { path: join(destination, tarball), folder }
  const summary = `${manager.command} pack wrote no tarball for ${pkg.name}.`
  fail('script_failed', summary, 'Turn off dry-run in its settings.')
}

/** Packs a workspace member in our long-lived npm process, with no scripts. Undefined means: let `npm pack` try. */
export async function packWithWorker(
  worker: NpmWorker,
  { pkg, version }: { pkg: PackageWithScripts & { name: string }; version: string },
  destination: string,
): Promise<{ path: string; folder: string } | undefined> {
  const tarball = join(destination, `${pkg.name.replace(/^@/, '').replace('/', '-')}-${version}.tgz`)
  const { outcome } = await worker.sendOrder({ task: 'pack', folder: pkg.dir, tarball, flags: [] })
  return outcome === 'done' ? { path: tarball, folder: pkg.dir } : undefined
}

/** Whether `ignore-scripts` may be set. If so we run the pack scripts ourselves, so a false alarm does no harm. */
function mayIgnoreScriptsBeSet(npm: Npm): boolean {
  const { env } = npm.context
  const files = [npm.rootDir, findHomeFolder(env)].flatMap((dir) =>
    ['.yarnrc', 'bunfig.toml', '.bunfig.toml'].map((file) => readTextOrEmpty(join(dir, file))),
  )
  return Boolean(npm.setting('ignore-scripts') || env.YARN_IGNORE_SCRIPTS) || /ignore-?scripts/i.test(files.join())
}

function packWithManager(context: Context, { manager, pkg, destination }: PackRequest, flags: string[]): Promise<void> {
  // We hide the line on which the package manager prints the name of our temporary tarball.
  const quiet: Context = {
    ...context,
    report: (event) => (/^\S+\.tgz$/.test(event.text) ? undefined : context.report(event)),
  }
  return runPackageManager(quiet, manager, pkg, [...manager.packArgs(destination), ...flags], `${manager.command} pack`)
}

/** Yarn and Bun cannot pack a folder that is not a package of the project, so npm packs `publishConfig.directory`. */
async function packPublishFolderWithNpm(npm: Npm, { pkg, destination }: PackRequest, folder: string): Promise<void> {
  const ran = await npm.call(['pack', folder, `--pack-destination=${destination}`], { isTransfer: true })
  if (ran.ok) return
  const summary = `npm could not pack ${folder}: ${parseNpmError(ran).message}.`
  fail('script_failed', summary, GENERIC_NPM_FIX, { name: pkg.name })
}
