// Rewrites the range of a workspace dependency for when that dependency's version becomes the placeholder.

import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { addPlaceholderToRange, parseDependencyRange } from '../../project/workspace-dependencies.ts'
import { PLACEHOLDER_VERSION } from '../../public/own-version.ts'

/** Which ranges a package manager links to a member's folder, besides `workspace:` ranges and paths. */
export interface LinkingRules {
  /** Whether a range with no protocol is linked when the member's version satisfies it. */
  plain: boolean
  /** Whether such a range is also linked behind an `npm:` alias. */
  alias: boolean
  /** Whether `*` matches a pre-release too, which it does not in strict semver. */
  starTakesAll: boolean
  /** Whether a higher version on the registry wins over the member, as any real one would over the placeholder. */
  prefersHigher: boolean
}

interface WorkspaceDependencyUse {
  range: string
  /** The workspace dependency's version before `init`. */
  version: string
  isPeer: boolean
  /** Whether the range reaches users who install the dependent package. */
  isPublished: boolean
}

export interface RewrittenRange {
  range: string
  effect: 'follows' | 'kept' | 'unlinked'
}

/** Matches another tool's placeholder, such as 0.0.0-development, which stands for whatever version is released. */
export const OTHER_PLACEHOLDER_VERSION: RegExp = /^0\.0\.0($|-)|-(development|semantic|placeholder)/

/**
 * Returns undefined when the range can stay. A dependency that was linked gets a range that the placeholder satisfies
 * in strict semver, so every package manager still links it.
 */
export function rewriteWorkspaceRange(
  { range, version, isPeer, isPublished }: WorkspaceDependencyUse,
  linking: LinkingRules,
): RewrittenRange | undefined {
  const { protocol, alias, wanted } = parseDependencyRange(range)
  const isAny = wanted === '*' || wanted === ''
  const isByProtocol = protocol === 'workspace:'
  if (validRange(wanted) === null || wanted.includes(PLACEHOLDER_VERSION) || (isAny && isByProtocol)) return undefined

  const canLink = isByProtocol || (protocol ? linking.alias : linking.plain)
  const prefix = `${linking.prefersHigher ? 'workspace:' : protocol}${alias ? `${alias}@` : ''}`
  const following = (operator: string): RewrittenRange => ({
    range: prefix + (prefix.startsWith('workspace:') ? operator || '*' : (operator || '=') + PLACEHOLDER_VERSION),
    effect: 'follows',
  })
  if (version === PLACEHOLDER_VERSION) {
    // Earlier versions of `init` wrote "*", which not every manager links to the placeholder.
    const isLost = canLink && isAny && !protocol && (!linking.starTakesAll || linking.prefersHigher)
    return isLost ? following('^') : undefined
  }
  if (!canLink || !(satisfies(version, wanted) || (isAny && linking.starTakesAll))) {
    // dripip would publish "*" as a range on the member's version. It leaves the equivalent ">=0.0.0" alone.
    return isAny && !protocol ? { range: '>=0.0.0', effect: 'unlinked' } : undefined
  }

  const isOtherPlaceholder = OTHER_PLACEHOLDER_VERSION.test(version)
  const [, operator = '', named] = wanted.match(/^(?:([~^])|=)?\s*v?(.*)$/) ?? []
  if (named === version && (!isPeer || !operator || isOtherPlaceholder)) return following(operator)
  if (isAny && (!isPublished || (isOtherPlaceholder && !isPeer))) return following('^')
  return { range: prefix + addPlaceholderToRange(wanted), effect: 'kept' }
}
