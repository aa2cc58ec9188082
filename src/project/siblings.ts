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
/** Stands for `*`, since semver drops every alternative beside a `*`, and the placeholder with them. */
const ANY_VERSION = '>=0.0.0-0'

export function siblingOf(dependency: Dependency, from: Manifest, members: Map<string, Manifest>): Sibling | undefined {
  const { key, range } = dependency
  const path = pathIn(range)
  if (path !== undefined) {
    const isThere = ({ dir }: Manifest): boolean =>
      dir === resolve(from.dir, path) || (range.startsWith(WORKSPACE) && !path.startsWith('.') && dir.endsWith(path))
    const name = [...members.values()].find(isThere)?.name
    return name === undefined ? undefined : { ...dependency, name, follows: '' }
  }
  const { protocol, alias: name = key, wanted } = partsOf(range)
  if (!members.has(name)) return undefined
  // A URL or an `npm:` alias means some other copy of the package, unless it names the placeholder.
  const isOtherCopy = validRange(wanted) === null || (protocol === 'npm:' && !wanted.includes(PLACEHOLDER))
  if (protocol !== WORKSPACE && isOtherCopy) return undefined
  const own = ownRangeIn(wanted)
  if (own !== undefined) return { ...dependency, name, range: own, follows: undefined }
  const ofAny = protocol === WORKSPACE ? '' : '^'
  const follows =
    wanted === '*' || wanted === '' ? ofAny : wanted === '^' || wanted === '~' ? wanted : operatorOf(wanted)
  return { ...dependency, name, range: wanted, follows }
}

/** Takes a range such as `workspace:core@^1.2.0` apart. */
export function partsOf(range: string): { protocol: string; alias: string | undefined; wanted: string } {
  const [, protocol = '', alias, wanted = range] = range.match(/^(workspace:|npm:)(?:(.+)@)?(.*)$/) ?? []
  return { protocol, alias, wanted }
}

/** The author's range, in a form that links a sibling at the placeholder. */
export function withPlaceholder(range: string): string {
  return `${validRange(range) === '*' ? ANY_VERSION : range} || ${PLACEHOLDER}`
}

/** Undoes `withPlaceholder`. Nothing for any other range. */
export function ownRangeIn(range: string): string | undefined {
  const alternatives = range.split('||')
  const others = alternatives.filter((one) => one.trim() !== PLACEHOLDER)
  if (others.length === 0 || others.length === alternatives.length) return undefined
  const own = others.join('||').trim()
  return own === ANY_VERSION ? '*' : own
}

/** A range that names the placeholder would stop linking a sibling that is stamped. This one links it still. */
export function linkingStamped(key: string, range: string, versions: ReadonlyMap<string, string>): string {
  return range.replace(PLACEHOLDER, versions.get(partsOf(range).alias ?? key) ?? PLACEHOLDER)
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
