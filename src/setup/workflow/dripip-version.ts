import { join } from 'node:path'
import satisfies from 'semver/functions/satisfies.js'
import minVersion from 'semver/ranges/min-version.js'
import validRange from 'semver/ranges/valid.js'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { isObject, parseJsonObject, pickStringValues } from '../../primitives/objects.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { DRIPIP_VERSION } from '../../public/placeholder-and-own-version.ts'
import { readTextOrEmpty } from '../../system/files.ts'

/** Up to version 0.10, `dripip` on npm was an older program, so CI must not install a dependency in this range. */
const OLDER_DRIPIP_RANGE = /^[~^=]?0\.(\d|10)\.\d+$/

function findDripipDependencyRange({ dependencies }: Manifest): string | undefined {
  return dependencies.find(({ key }) => key === 'dripip')?.range
}

/** CI installs the project's own dripip dependency, pinned if it is a range, or else the version that is running. */
export function chooseDripipToInstall(root: Manifest): string {
  const { dir } = root
  const range = findDripipDependencyRange(root)
  if (!range || OLDER_DRIPIP_RANGE.test(range)) return `dripip@${DRIPIP_VERSION}`
  if (/[:/]/.test(range) && !range.startsWith('catalog:')) return `dripip@${range}`
  const locked = parseJsonObject(readTextOrEmpty(join(dir, 'package-lock.json')))?.packages
  const known = [
    parseJsonObject(readTextOrEmpty(join(dir, 'node_modules/dripip/package.json'))),
    isObject(locked) && locked['node_modules/dripip'],
  ]
  const candidates = [...known.flatMap((manifest) => pickStringValues(manifest).version ?? []), DRIPIP_VERSION]
  if (!validRange(range)) return `dripip@${candidates[0]}`
  return `dripip@${candidates.find((version) => satisfies(version, range)) ?? minVersion(range)}`
}

export function warnIfDripipDependencyIsOld({ context, project: { root } }: Services): void {
  const range = findDripipDependencyRange(root)
  if (!range || !OLDER_DRIPIP_RANGE.test(range)) return
  const summary = `${root.file} depends on dripip ${range}, which its scripts would still run.`
  warn(context, createProblem('setup_incomplete', summary, 'Upgrade or remove that dependency.'))
}
