// The versions of its tools that a project asks for, in `devEngines` and in Node's own files.

import { join } from 'node:path'
import satisfies from 'semver/functions/satisfies.js'
import minVersion from 'semver/ranges/min-version.js'
import validRange from 'semver/ranges/valid.js'
import { isObject } from '../../primitives/objects.ts'
import type { Manifest } from '../../project/manifest.ts'
import { textOf } from '../../system/files.ts'
import { stringsOf } from '../../system/json.ts'
import { USUAL_NODE, type WorkflowFacts } from './templates/facts.ts'

const NODE_FILES = ['.nvmrc', '.node-version', '.tool-versions']
/** Those that dripip runs on and that have long support, best first. */
const MAJORS = [USUAL_NODE, 26, 22, 20].map(String)

/** `folders` go up from the project's to the repository's root. */
export function nodeOf(root: Manifest, folders: readonly string[]): WorkflowFacts['node'] {
  const manifest = join(root.dir, 'package.json')
  const inFiles = folders.flatMap((folder) =>
    NODE_FILES.map((name) => {
      const [file, text] = [join(folder, name), textOf(join(folder, name))]
      return { file, version: name === '.tool-versions' ? text.match(/^node(?:js)?\s+(\S+)/m)?.[1] : text.trim() }
    }),
  )
  const named = [...inFiles, { file: manifest, version: stringsOf(root.json.volta).node }].find(
    ({ version }) => version,
  )
  if (named) return { file: named.file, version: named.version?.match(/^v?(\d+(\.\d+){0,2})/)?.[1], isRange: false }
  const version = versionInRanges(root)
  return version && version !== MAJORS[0] ? { file: manifest, version, isRange: true } : undefined
}

/** npm refuses a Node outside `devEngines`. Yarn 1 and pnpm also refuse one outside `engines`. */
function versionInRanges(root: Manifest): string | undefined {
  const allowed = versionsIn(devEngineRange(root, 'runtime', 'node'), MAJORS)
  const supported = validRange(stringsOf(root.json.engines).node) ?? '*'
  return allowed.find((version) => fits(version, supported)) ?? allowed[0]
}

/** What to ask an installer for, best first: one of these majors, else as little of the range's start as will do. */
export function versionsIn(range: string | undefined, majors: readonly string[]): string[] {
  const least = range ? minVersion(range) : undefined
  const starts = least ? [`${least.major}`, `${least.major}.${least.minor}`, least.version] : []
  return [...majors, ...starts].filter((version) => fits(version, range ?? '*'))
}

/** An installer takes the newest version that starts so. */
function fits(version: string, range: string): boolean {
  return satisfies(`${version}.999.999`.split('.', 3).join('.'), range)
}

/** Each key has one engine, or several of which any will do. */
export function devEngineRange(
  { json }: Manifest,
  key: 'runtime' | 'packageManager',
  name: string,
): string | undefined {
  const engines = [isObject(json.devEngines) ? json.devEngines[key] : []].flat().map(stringsOf)
  const range = engines.flatMap((engine) => (engine.name === name ? (engine.version ?? '*') : [])).join(' || ')
  return (validRange(range) ?? '*') === '*' ? undefined : range
}
