import type { Difference } from '../messages.ts'
import { CALL, CONSTRUCT } from '../syntax/members.ts'
import { spell, token, tokenize } from '../syntax/tokens.ts'
import { alternativesOf, membersOf } from './expand.ts'
import type { Member, Members } from './member-lists.ts'
import { isOpen, shown } from './outline.ts'
import { compareOverloads } from './overloads.ts'
import { opposite, type Route, step, weakened } from './route.ts'
import { shapeOf, type Type, typeAt } from './shapes.ts'
import { orUndefined } from './signatures.ts'
import type { Walk } from './walk.ts'

const ON_EVERY_OBJECT = /^(toString|toLocaleString|valueOf)$/

const publicIn = ({ members }: Members): Member[] =>
  [...members.values()].filter((one) => !one.modifiers.has('internal'))
const keysOf = ({ tokens, place }: Type): Type => typeAt(place, [token('keyof'), token('(', tokens)])
/** A type from a dependency with no declarations is `any`, which has every key. */
const knownKeysOf = (type: Type): Type =>
  typeAt(type.place, [
    ...tokenize('0 extends 1 &'),
    token('(', type.tokens),
    ...tokenize('? never :'),
    ...keysOf(type).tokens,
  ])
const literalAt = ({ place }: Type, text: string): Type => typeAt(place, [token(JSON.stringify(text))])

export function compareMembers(walk: Walk, old: Members, current: Members, route: Route): void {
  const [before, after] = [publicIn(old), publicIn(current)]
  const tokens = [...before, ...after].map((one) => one.token)
  walk.examine(route, tokens)
  const gone = before.filter(({ name }) => !current.members.has(name) && !ON_EVERY_OBJECT.test(name))
  for (const member of gone) reportGone(walk, member, current, route)
  for (const member of before) {
    const other = current.members.get(member.name)
    // A class is the package's own, even as a part of something that the user makes.
    const way = member.home === 'class' ? 'out' : route.way
    if (other) walk.contest(member, { ...route, way }, (next) => compareMember(walk, member, other, next))
  }

  // A member that has been renamed is one change, and it has been reported.
  const added = after.filter(
    ({ name, isOptional }) => !isOptional && !old.members.has(name) && !/^\[(string|number|symbol)/.test(name),
  )
  for (const member of gone.length === 1 && added.length === 1 ? [] : added) {
    const isOwed = route.way === 'out' && member.modifiers.has('abstract')
    if (!isOwed && (route.way === 'out' || member.home === 'class')) continue
    const code = isOwed ? 'memberAbstract' : 'memberRequired'
    const report = (next: Route): void =>
      walk.report(next, member.token.id, { code }, { member: member.name, isSure: old.bases.length === 0 || isOwed })
    const sibling = before.at(-1)
    if (sibling) walk.contest({ ...sibling, isMethod: member.isMethod }, route, report)
    else report(route)
  }
  compareBases(walk, old, current, route)
}

function reportGone(walk: Walk, member: Member, { members, bases }: Members, route: Route): void {
  const { name, home, isMethod, token, types } = member
  const isIn = route.way === 'in'
  // Only an object literal is refused for having more than is asked for.
  if (isIn && (home === 'class' || (isMethod && home !== 'options') || members.has('[string]'))) return
  const isAskable =
    bases.length > 0 &&
    bases.every((base) => !isOpen(base) && alternativesOf(base).length === 1) &&
    !/^\[|\(\)$/.test(name)
  const question = isAskable && types[0] ? { source: literalAt(types[0], name), targets: bases.map(keysOf) } : undefined
  const isSure = (bases.length === 0 || isAskable) && !members.has('[string]')
  walk.report(
    route,
    token.id,
    { code: isIn ? 'memberRefused' : 'memberLost' },
    { member: name, isSure, isLoss: true, question },
  )
}

/** A method's overloads, or those of a property that holds a function. */
function signaturesOf({ isMethod, types }: Member): Type[] | undefined {
  const [type] = types
  if (isMethod || !type) return types
  const [only] = alternativesOf(type).filter((one) => one.tokens[0]?.text !== 'undefined')
  return only && membersOf(only).members.get(CALL)?.types
}

/** A property such as `onclose`, which is there for the user to put a function in. */
function isHandlerSlot({ name, isWritable, isOptional, types: [type] }: Member): boolean {
  const alternatives = isWritable && type ? alternativesOf(type) : []
  const mayBeEmpty = isOptional || alternatives.some(({ tokens }) => /^(null|undefined)$/.test(spell(tokens)))
  return (mayBeEmpty || /^on[A-Z]/.test(name)) && alternatives.some((one) => shapeOf(one).kind === 'function')
}

function compareMember(walk: Walk, old: Member, current: Member, from: Route): void {
  const { name, home, token } = old
  const isSlot = from.way === 'out' && home !== 'options' && isHandlerSlot(old)
  const way = isSlot ? 'in' : from.way
  const isInOptions = way === 'in' && home === 'options'
  const route = step(from, name === CALL ? undefined : name === CONSTRUCT ? 'constructor' : name, { way, isInOptions })
  const report = (difference: Difference, isSure: boolean): void =>
    walk.report(from, token.id, difference, { member: name, isSure })
  const isTightened = from.way === 'in' && old.isOptional && !current.isOptional
  const isLoosened = from.way === 'out' && !old.isOptional && current.isOptional
  if (isTightened || isLoosened) report({ code: isTightened ? 'memberRequired' : 'memberOptional' }, true)

  if (old.isMethod || current.isMethod) {
    const [before, after] = [signaturesOf(old), signaturesOf(current)]
    if (before && after) compareOverloads(walk, before, after, route, name === CONSTRUCT)
    else {
      const held = (old.isMethod ? current : old).types.flatMap((type) => alternativesOf(type))
      const isData = held.every(
        (one) => shapeOf(one).kind === 'plain' && !/^(any|unknown|object|)$/.test(spell(one.tokens)),
      )
      report({ code: old.isMethod ? 'notMethod' : 'nowMethod' }, isData)
    }
    return
  }
  const [before, after] = [old, current].map(({ types: [type], isOptional, token: { id } }) =>
    type && (isOptional || isTightened || isLoosened) ? orUndefined(type, id) : type,
  )
  if (!before || !after) return
  walk.compare(before, after, route)
  if (from.way === 'in' || isSlot || !old.isWritable || (home !== 'class' && !old.setter)) return
  if (!current.isWritable) report({ code: 'memberReadonly' }, !!old.setter)
  else if (old.setter) walk.compare(old.setter, current.setter ?? after, { ...route, way: opposite(way) })
  else if (route.trust === 'sure')
    walk.compare(before, current.setter ?? after, { ...weakened(route, 'contested'), way: 'in', role: 'assigned' })
}

function compareBases(walk: Walk, old: Members, current: Members, route: Route): void {
  const headOf = (type: Type): string => {
    const shape = shapeOf(alternativesOf(type)[0] ?? type)
    return shape.kind === 'outside' ? shape.name : shape.kind
  }
  const added = [...current.bases]
  const ends = [...old.bases, ...added].map(({ tokens }) => tokens.at(-1))
  walk.examine(route, ends)
  const lost = old.bases.filter((base) => {
    const index = added.findIndex((other) => headOf(other) === headOf(base))
    const [other] = index < 0 ? [] : added.splice(index, 1)
    if (other) walk.compare(base, other, route)
    return !other
  })
  // The statics of a base say nothing that its instances do not.
  for (const base of lost.filter(({ tokens }) => tokens[0]?.text !== 'typeof')) {
    const targets = [...current.bases.map(keysOf), ...[...current.members.keys()].map((name) => literalAt(base, name))]
    const question = isOpen(base) ? undefined : { source: knownKeysOf(base), targets }
    const isSure = !!question && !current.bases.some(isOpen) && route.way === 'out'
    walk.report(route, base.tokens.at(-1)?.id, { code: 'baseLost', type: shown([base]) }, { isSure, question })
  }
  for (const base of route.way === 'in' ? added : []) {
    const question = isOpen(base)
      ? undefined
      : { source: lost[0] ?? typeAt(base.place, [token('{', [])]), targets: [base] }
    walk.report(
      route,
      base.tokens.at(-1)?.id,
      { code: 'baseRequired', type: shown([base]) },
      { isSure: false, question },
    )
  }
}
