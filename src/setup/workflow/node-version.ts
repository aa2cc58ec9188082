// Reads the versions of Node and of the package manager that a project asks for, in `devEngines`, .nvmrc and so on.

import { join } from 'node:path'
import satisfies from 'semver/functions/satisfies.js'
import minVersion from 'semver/ranges/min-version.js'
import validRange from 'semver/ranges/valid.js'
import { isObject, pickStringValues } from '../../primitives/objects.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import type { WorkflowTemplateInputs } from './templates/inputs.ts'
import { DEFAULT_NODE_MAJOR } from './templates/pinned-versions.ts'

const NODE_VERSION_FILES = ['.nvmrc', '.node-version', '.tool-versions']
/** The long-term support versions of Node that dripip runs on, best first. */
const PREFERRED_NODE_MAJORS = [DEFAULT_NODE_MAJOR, 26, 22, 20].map(String)

/** Finds the Node version that the project asks for, searching from its own folder up to the repository's root. */
export function findProjectNodeVersion(root: Manifest, folders: readonly string[]): WorkflowTemplateInputs['node'] {
  const manifest = join(root.dir, 'package.json')
  const inFiles = folders.flatMap((folder) =>
    NODE_VERSION_FILES.map((name) => {
      const file = join(folder, name)
      const text = readTextOrEmpty(file)
      return { file, version: name === '.tool-versions' ? text.match(/^node(?:js)?\s+(\S+)/m)?.[1] : text.trim() }
    }),
  )
  const volta = { file: manifest, version: pickStringValues(root.json.volta).node }
  const named = [...inFiles, volta].find(({ version }) => version)
  if (named) return { file: named.file, version: named.version?.match(/^v?(\d+(\.\d+){0,2})/)?.[1], isRange: false }
  const version = chooseNodeWithinEngines(root)
  return version && version !== PREFERRED_NODE_MAJORS[0] ? { file: manifest, version, isRange: true } : undefined
}

/** Picks a Node within `devEngines`, which npm enforces, and if possible within `engines`, which Yarn 1 and pnpm do. */
function chooseNodeWithinEngines(root: Manifest): string | undefined {
  const allowed = listToolVersionsWithinRange(readDevEngineRange(root, 'runtime', 'node'), PREFERRED_NODE_MAJORS)
  const supported = validRange(pickStringValues(root.json.engines).node) ?? '*'
  return allowed.find((version) => doesPartialVersionResolveInRange(version, supported)) ?? allowed[0]
}

/** Lists versions in the range, best first: the given majors, then the range's minimum as `X`, `X.Y` and `X.Y.Z`. */
export function listToolVersionsWithinRange(range: string | undefined, majors: readonly string[]): string[] {
  const least = range ? minVersion(range) : undefined
  const starts = least ? [`${least.major}`, `${least.major}.${least.minor}`, least.version] : []
  return [...majors, ...starts].filter((version) => doesPartialVersionResolveInRange(version, range ?? '*'))
}

/** An installer that is asked for "22" takes the newest 22.x.y, so that is the version to test. */
function doesPartialVersionResolveInRange(version: string, range: string): boolean {
  return satisfies(`${version}.999.999`.split('.', 3).join('.'), range)
}

/** Reads a tool's version range from package.json's `devEngines`, where a list means that any one item will do. */
export function readDevEngineRange(
  { json }: Manifest,
  key: 'runtime' | 'packageManager',
  name: string,
): string | undefined {
  const engines = [isObject(json.devEngines) ? json.devEngines[key] : []].flat().map(pickStringValues)
  const range = engines.flatMap((engine) => (engine.name === name ? (engine.version ?? '*') : [])).join(' || ')
  return (validRange(range) ?? '*') === '*' ? undefined : range
}
