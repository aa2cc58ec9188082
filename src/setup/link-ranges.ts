// Rewrites the range of a workspace dependency for when that dependency's version becomes the placeholder.

import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { partsOf, withPlaceholder } from '../project/siblings.ts'
import { PLACEHOLDER } from '../public/own-version.ts'

/** Which ranges a package manager links to a member's folder, besides `workspace:` ranges and paths. */
export interface Linking {
  /** Whether a range with no protocol is linked when the member's version satisfies it. */
  plain: boolean
  /** Whether such a range is also linked behind an `npm:` alias. */
  alias: boolean
  /** Whether `*` matches a pre-release too, which it does not in strict semver. */
  starTakesAll: boolean
  /**
   * Whether a higher version on the registry wins over the member. Every real version is higher than the placeholder.
   */
  prefersHigher: boolean
}

export interface Use {
  range: string
  /** The workspace dependency's version before `init`. */
  version: string
  isPeer: boolean
  /** Whether the range reaches users who install the dependent package. */
  isPublished: boolean
}

export interface Relink {
  range: string
  effect: 'follows' | 'kept' | 'unlinked'
}

/** Matches another tool's placeholder, such as 0.0.0-development. A range that names one never meant that version. */
export const STAND_IN: RegExp = /^0\.0\.0($|-)|-(development|semantic|placeholder)/

/**
 * Returns undefined when the range can stay. A dependency that was linked gets a range that the placeholder satisfies
 * in strict semver, so every package manager still links it.
 */
export function relink({ range, version, isPeer, isPublished }: Use, linking: Linking): Relink | undefined {
  const { protocol, alias, wanted } = partsOf(range)
  const isAny = wanted === '*' || wanted === ''
  const isByProtocol = protocol === 'workspace:'
  if (validRange(wanted) === null || wanted.includes(PLACEHOLDER) || (isAny && isByProtocol)) return undefined

  const canLink = isByProtocol || (protocol ? linking.alias : linking.plain)
  const prefix = `${linking.prefersHigher ? 'workspace:' : protocol}${alias ? `${alias}@` : ''}`
  const following = (operator: string): Relink => ({
    range: prefix + (prefix.startsWith('workspace:') ? operator || '*' : (operator || '=') + PLACEHOLDER),
    effect: 'follows',
  })
  if (version === PLACEHOLDER) {
    // Earlier versions of `init` wrote "*", which not every manager links to the placeholder.
    const isLost = canLink && isAny && !protocol && (!linking.starTakesAll || linking.prefersHigher)
    return isLost ? following('^') : undefined
  }
  if (!canLink || !(satisfies(version, wanted) || (isAny && linking.starTakesAll))) {
    // dripip takes "*" to follow the member's version. ">=0.0.0" means the same as "*" to a package manager, but not to
    // dripip.
    return isAny && !protocol ? { range: '>=0.0.0', effect: 'unlinked' } : undefined
  }

  const isStandIn = STAND_IN.test(version)
  const [, operator = '', named] = wanted.match(/^(?:([~^])|=)?\s*v?(.*)$/) ?? []
  if (named === version && (!isPeer || !operator || isStandIn)) return following(operator)
  if (isAny && (!isPublished || (isStandIn && !isPeer))) return following('^')
  return { range: prefix + withPlaceholder(wanted), effect: 'kept' }
}
