import { resolve } from 'node:path'
import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { Dependency, Manifest } from './manifest.ts'

/** A dependency on another member of the workspace. */
export interface Sibling extends Dependency {
  /** The member's name. It differs from `key` for an alias. */
  name: string
  /** What goes before the member's version in a stable. Nothing when `range` is the author's own choice. */
  follows: '' | '^' | '~' | undefined
}

const WORKSPACE = 'workspace:'

export function siblingOf(dependency: Dependency, from: Manifest, members: Map<string, Manifest>): Sibling | undefined {
  const { key, range } = dependency
  const path = pathIn(range)
  if (path !== undefined) {
    const isThere = ({ dir }: Manifest): boolean =>
      dir === resolve(from.dir, path) || (range.startsWith(WORKSPACE) && !path.startsWith('.') && dir.endsWith(path))
    const name = [...members.values()].find(isThere)?.name
    return name === undefined ? undefined : { ...dependency, name, follows: '' }
  }
  if (!range.startsWith(WORKSPACE)) {
    // A URL or an `npm:` alias means some other copy of the package.
    if (!members.has(key) || validRange(range) === null) return undefined
    return { ...dependency, name: key, follows: range === '*' || range === '' ? '^' : operatorOf(range) }
  }
  const target = range.slice(WORKSPACE.length)
  const [, name = key, wanted = ''] = target.match(/^(?:(.+)@)?(.*)$/) ?? []
  if (!members.has(name)) return undefined
  const follows = wanted === '*' || wanted === '' ? '' : wanted === '^' || wanted === '~' ? wanted : operatorOf(wanted)
  return { ...dependency, name, range: wanted, follows }
}

/** Whether a package manager would link the member, and not fetch its namesake from the registry. */
export function isLinked({ follows, range }: Sibling, { json: { version } }: Manifest): boolean {
  return follows !== undefined || version === PLACEHOLDER || satisfies(String(version), range)
}

/** The folder that a range links to, as in `file:../core` or `workspace:packages/core`. */
function pathIn(range: string): string | undefined {
  return range.match(/^(?:file:|link:|portal:|workspace:(?=[^@].*\/)|(?=\.\.?\/))(.*)/)?.[1]
}

function operatorOf(range: string): Sibling['follows'] {
  if (!range.endsWith(PLACEHOLDER)) return undefined
  return range.startsWith('=') ? '' : range.startsWith('~') ? '~' : '^'
}
