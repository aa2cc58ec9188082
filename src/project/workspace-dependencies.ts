import { resolve } from 'node:path'
import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { PLACEHOLDER_VERSION } from '../public/own-version.ts'
import type { Dependency, Manifest } from './manifest.ts'

export interface WorkspaceDependency extends Dependency {
  /** The member's name. It differs from `key` for an alias. */
  name: string
  /** The operator before the member's version in a published stable. Undefined if the author's range must be kept. */
  rangeOperator: '' | '^' | '~' | undefined
}

const WORKSPACE_PROTOCOL = 'workspace:'
/** We write this in place of `*`, since semver reduces `* || <placeholder>` to `*`, which matches no pre-release. */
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
  // A URL or an `npm:` alias means some other copy of the package, unless it names the placeholder.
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
        : parsePlaceholderOperator(wanted)
  return { ...dependency, name, range: wanted, rangeOperator }
}

/** Splits a range such as `workspace:core@^1.2.0` into its protocol, alias and version range. */
export function parseDependencyRange(range: string): { protocol: string; alias: string | undefined; wanted: string } {
  const [, protocol = '', alias, wanted = range] = range.match(/^(workspace:|npm:)(?:(.+)@)?(.*)$/) ?? []
  return { protocol, alias, wanted }
}

/** Extends the author's range, so that it also links a member whose package.json has the placeholder version. */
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

/** Replaces the placeholder in a range with the member's real version, so that the range links the stamped member. */
export function stampPlaceholderInRange(key: string, range: string, versions: ReadonlyMap<string, string>): string {
  const version = versions.get(parseDependencyRange(range).alias ?? key)
  return range.replace(PLACEHOLDER_VERSION, version ?? PLACEHOLDER_VERSION)
}

/** Whether a package manager would link the member, instead of fetching a package of that name from the registry. */
export function isLinkedToMember(
  { rangeOperator, range }: WorkspaceDependency,
  { json: { version } }: Manifest,
): boolean {
  return rangeOperator !== undefined || version === PLACEHOLDER_VERSION || satisfies(String(version), range)
}

/** Returns the folder in a range such as `file:../core` or `workspace:packages/core`. */
function parseLinkedPath(range: string): string | undefined {
  return range.match(/^(?:file:|link:|portal:|workspace:(?=[^@].*\/)|(?=\.\.?\/))(.*)/)?.[1]
}

function parsePlaceholderOperator(range: string): WorkspaceDependency['rangeOperator'] {
  if (!range.endsWith(PLACEHOLDER_VERSION)) return undefined
  return range.startsWith('=') ? '' : range.startsWith('~') ? '~' : '^'
}
