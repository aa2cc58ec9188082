// publishConfig.directory names a folder that is packed in place of the package's own.

import { existsSync } from 'node:fs'
import { join, resolve, sep } from 'node:path'
import { type Context, warn } from '../context/context.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem, fail } from '../problems/problem.ts'
import type { ApplyStampEdits } from '../project/lock-and-restore-stamped-files.ts'
import type { Package } from '../project/read-project.ts'
import { type PackageStamp, planPublishFolderEdits } from '../project/stamp-version-edits.ts'
import { listDeclaredEntryPoints } from '../tarball/declared-entry-points.ts'

/** npm ignores publishConfig.directory, so a package may set it and still have entry points like `dist/index.js`. */
function hasEntryPointInFolder({ dir, json }: Package, folder: string): boolean {
  return listDeclaredEntryPoints(json).some(({ path }) => resolve(dir, path).startsWith(folder + sep))
}

/** This function writes the real version into the package.json built in `folder`, and returns the folder to pack. */
export function stampAndChooseFolderToPack(
  context: Context,
  stamp: PackageStamp,
  folder: string,
  apply: ApplyStampEdits,
): string {
  const { pkg } = stamp
  if (existsSync(join(folder, 'package.json'))) {
    apply(planPublishFolderEdits(stamp))
    return folder
  }
  const summary = `${pkg.file} sets publishConfig.directory to ${pkg.publishConfig.directory}, which has no package.json`
  const fix = 'Let the script of the "build" setting write one there, or remove publishConfig.directory.'
  if (!hasEntryPointInFolder(pkg, folder)) fail('invalid_tarball', `${summary}.`, fix, { name: pkg.name })
  const warning = mergeableText`${summary}, so the whole package is packed.`
  warn(context, createProblem('setting_ignored', warning, fix, { name: pkg.name }))
  return pkg.dir
}
