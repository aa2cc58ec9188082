import { resolve } from 'node:path'
import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import type { Dependency, Manifest } from './read-manifest.ts'

export interface WorkspaceDependency extends Dependency {
  /** The name of the monorepo package that is depended on. For an alias, it differs from the key in package.json. */
  name: string
  /**
   * The `^` or `~`, if any, that a stable puts before this dependency's version. Undefined keeps the author's range.
   */
  rangeOperator: '' | '^' | '~' | undefined
}

const WORKSPACE_PROTOCOL = 'workspace:'
/**
 * We write this for `*`, since semver simplifies `* || <placeholder version>` to `*`, which rejects the placeholder.
 */
const ANY_VERSION_RANGE = '>=0.0.0-0'

export function toWorkspaceDependency(
  dependency: Dependency,
  from: Manifest,
  members: Map<string, Manifest>,
): WorkspaceDependency | undefined {
  const { key, range } = dependency
  const path = parseLinkedPath(range)
  if (path !== undefined) {
    const isLinkTarget = ({ dir }: Manifest): boolean =>
      dir === resolve(from.dir, path) ||
      (range.startsWith(WORKSPACE_PROTOCOL) && !path.startsWith('.') && dir.endsWith(path))
    const name = [...members.values()].find(isLinkTarget)?.name
    return name === undefined ? undefined : { ...dependency, name, rangeOperator: '' }
  }
  const { protocol, alias: name = key, wanted } = parseDependencyRange(range)
  if (!members.has(name)) return undefined
  // A URL or `npm:` alias means a copy from outside the monorepo, unless the alias asks for the placeholder version.
  const isOtherCopy = validRange(wanted) === null || (protocol === 'npm:' && !wanted.includes(PLACEHOLDER_VERSION))
  if (protocol !== WORKSPACE_PROTOCOL && isOtherCopy) return undefined
  const own = removePlaceholderFromRange(wanted)
  if (own !== undefined) return { ...dependency, name, range: own, rangeOperator: undefined }
  const wildcardOperator = protocol === WORKSPACE_PROTOCOL ? '' : '^'
  const rangeOperator =
    wanted === '*' || wanted === ''
      ? wildcardOperator
      : wanted === '^' || wanted === '~'
        ? wanted
        : parseOperatorBeforePlaceholder(wanted)
  return { ...dependency, name, range: wanted, rangeOperator }
}

/** Splits a range such as `workspace:core@^1.2.0` into its protocol, alias and version range. */
export function parseDependencyRange(range: string): { protocol: string; alias: string | undefined; wanted: string } {
  const [, protocol = '', alias, wanted = range] = range.match(/^(workspace:|npm:)(?:(.+)@)?(.*)$/) ?? []
  return { protocol, alias, wanted }
}

/** Extends a range to accept the placeholder version, so that installs still link the monorepo's own package. */
export function addPlaceholderToRange(range: string): string {
  return `${validRange(range) === '*' ? ANY_VERSION_RANGE : range} || ${PLACEHOLDER_VERSION}`
}

/** Returns the author's range from `<range> || <placeholder version>`, and undefined for any other range. */
export function removePlaceholderFromRange(range: string): string | undefined {
  const alternatives = range.split('||')
  const others = alternatives.filter((one) => one.trim() !== PLACEHOLDER_VERSION)
  if (others.length === 0 || others.length === alternatives.length) return undefined
  const own = others.join('||').trim()
  return own === ANY_VERSION_RANGE ? '*' : own
}

/** Puts a dependency's real version in place of the placeholder, so that the range still matches while we pack. */
export function stampPlaceholderInRange(key: string, range: string, versions: ReadonlyMap<string, string>): string {
  const version = versions.get(parseDependencyRange(range).alias ?? key)
  return range.replace(PLACEHOLDER_VERSION, version ?? PLACEHOLDER_VERSION)
}

/** Whether a package manager would link the monorepo's own package, instead of fetching one from the registry. */
export function wouldInstallLinkMember(
  { rangeOperator, range }: WorkspaceDependency,
  { json: { version } }: Manifest,
): boolean {
  return rangeOperator !== undefined || version === PLACEHOLDER_VERSION || satisfies(String(version), range)
}

/** Returns the folder in a range such as `file:../core` or `workspace:packages/core`. */
function parseLinkedPath(range: string): string | undefined {
  return range.match(/^(?:file:|link:|portal:|workspace:(?=[^@].*\/)|(?=\.\.?\/))(.*)/)?.[1]
}

function parseOperatorBeforePlaceholder(range: string): WorkspaceDependency['rangeOperator'] {
  if (!range.endsWith(PLACEHOLDER_VERSION)) return undefined
  return range.startsWith('=') ? '' : range.startsWith('~') ? '~' : '^'
}
