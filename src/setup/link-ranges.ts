// What a range on a sibling becomes when that sibling's version turns into the placeholder.

import satisfies from 'semver/functions/satisfies.js'
import validRange from 'semver/ranges/valid.js'
import { partsOf, withPlaceholder } from '../project/siblings.ts'
import { PLACEHOLDER } from '../public/own-version.ts'

/** What a package manager links, besides `workspace:` ranges and paths. */
export interface Linking {
  /** A range with no protocol, if the member's version satisfies it. */
  plain: boolean
  /** The same behind an `npm:` alias. */
  alias: boolean
  /** Whether `*` takes a pre-release too. Strict semver says no. */
  starTakesAll: boolean
  /** Whether the registry's copy wins when it is higher, which it always is than the placeholder. */
  prefersHigher: boolean
}

export interface Use {
  range: string
  /** The sibling's version before `init`. */
  version: string
  isPeer: boolean
  /** Whether those who install the dependent get this range. */
  isPublished: boolean
}

export interface Relink {
  range: string
  effect: 'follows' | 'kept' | 'unlinked'
}

/** A version that only stands in for the real one, so that a range which names it never meant it. */
export const STAND_IN: RegExp = /^0\.0\.0($|-)|-(development|semantic|placeholder)/

/**
 * The placeholder satisfies the new range under strict semver if the sibling was linked, so every manager links it
 * still. Nothing when the range can stay.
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
    // dripip reads a bare "*" as a link that follows the sibling. This says the same to a manager.
    return isAny && !protocol ? { range: '>=0.0.0', effect: 'unlinked' } : undefined
  }

  const isStandIn = STAND_IN.test(version)
  const [, operator = '', named] = wanted.match(/^(?:([~^])|=)?\s*v?(.*)$/) ?? []
  if (named === version && (!isPeer || !operator || isStandIn)) return following(operator)
  if (isAny && (!isPublished || (isStandIn && !isPeer))) return following('^')
  return { range: prefix + withPlaceholder(wanted), effect: 'kept' }
}
