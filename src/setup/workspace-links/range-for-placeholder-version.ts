// Rewrites one package's range on another in the monorepo, whose version `init` is about to replace with a placeholder.

import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { addPlaceholderToRange, parseDependencyRange } from '../../project/parse-workspace-ranges.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { WorkspaceLinkingRules } from './linking-rules.ts'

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
export const OTHER_TOOLS_PLACEHOLDER_PATTERN: RegExp = /^0\.0\.0($|-)|-(development|semantic|placeholder)/

/**
 * Returns a new range for a dependency inside the monorepo, or undefined if the old one can stay. One that was linked
 * gets a range that `PLACEHOLDER_VERSION` satisfies in strict semver, so every package manager still links it.
 */
export function rewriteRangeForPlaceholderVersion(
  { range, version, isPeer, isPublished }: WorkspaceDependencyUse,
  linking: WorkspaceLinkingRules,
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
    // Earlier versions of `init` wrote "*", which not every package manager links to the local folder, so we replace
    // it.
    const isLost = canLink && isAny && !protocol && (!linking.starTakesAll || linking.prefersHigher)
    return isLost ? following('^') : undefined
  }
  if (!canLink || !(satisfies(version, wanted) || (isAny && linking.starTakesAll))) {
    // This dependency comes from the registry, but dripip would publish "*" as the local version. ">=0.0.0" is left
    // alone.
    return isAny && !protocol ? { range: '>=0.0.0', effect: 'unlinked' } : undefined
  }

  const isOtherPlaceholder = OTHER_TOOLS_PLACEHOLDER_PATTERN.test(version)
  const [, operator = '', named] = wanted.match(/^(?:([~^])|=)?\s*v?(.*)$/) ?? []
  if (named === version && (!isPeer || !operator || isOtherPlaceholder)) return following(operator)
  if (isAny && (!isPublished || (isOtherPlaceholder && !isPeer))) return following('^')
  return { range: prefix + addPlaceholderToRange(wanted), effect: 'kept' }
}
