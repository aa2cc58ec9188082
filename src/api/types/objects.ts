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

const OBJECT_PROTOTYPE_METHOD = /^(toString|toLocaleString|valueOf)$/

const listNonInternalMembers = ({ members }: Members): Member[] =>
  [...members.values()].filter((one) => !one.modifiers.has('internal'))
const createKeyofType = ({ tokens, place }: Type): Type => typeAt(place, [token('keyof'), token('(', tokens)])
/** A type from a dependency with no declarations is `any`, which has every key. The result is then `never` instead. */
const createKeyofUnlessAny = (type: Type): Type =>
  typeAt(type.place, [
    ...tokenize('0 extends 1 &'),
    token('(', type.tokens),
    ...tokenize('? never :'),
    ...createKeyofType(type).tokens,
  ])
const createStringLiteralType = ({ place }: Type, text: string): Type => typeAt(place, [token(JSON.stringify(text))])

export function compareMembers(walk: Walk, old: Members, current: Members, route: Route): void {
  const [before, after] = [listNonInternalMembers(old), listNonInternalMembers(current)]
  const tokens = [...before, ...after].map((one) => one.token)
  walk.examine(route, tokens)
  const gone = before.filter(({ name }) => !current.members.has(name) && !OBJECT_PROTOTYPE_METHOD.test(name))
  for (const member of gone) reportLostMember(walk, member, current, route)
  for (const member of before) {
    const other = current.members.get(member.name)
    // The package makes the instances of its classes, even those inside an object that the user makes.
    const way = member.home === 'class' ? 'out' : route.way
    if (other) walk.contest(member, { ...route, way }, (next) => compareMember(walk, member, other, next))
  }

  // One lost and one added member are taken for a rename, which has been reported as the loss.
  const added = after.filter(
    ({ name, isOptional }) => !isOptional && !old.members.has(name) && !/^\[(string|number|symbol)/.test(name),
  )
  for (const member of gone.length === 1 && added.length === 1 ? [] : added) {
    const mustBeImplemented = route.way === 'out' && member.modifiers.has('abstract')
    if (!mustBeImplemented && (route.way === 'out' || member.home === 'class')) continue
    const code = mustBeImplemented ? 'memberAbstract' : 'memberRequired'
    const report = (next: Route): void =>
      walk.report(
        next,
        member.token.id,
        { code },
        { member: member.name, isSure: old.bases.length === 0 || mustBeImplemented },
      )
    const lastOldMember = before.at(-1)
    if (lastOldMember) walk.contest({ ...lastOldMember, isMethod: member.isMethod }, route, report)
    else report(route)
  }
  compareBases(walk, old, current, route)
}

function reportLostMember(walk: Walk, member: Member, { members, bases }: Members, route: Route): void {
  const { name, home, isMethod, token, types } = member
  const isIn = route.way === 'in'
  // Passing in a member that the type has dropped is an error only in an object literal.
  if (isIn && (home === 'class' || (isMethod && home !== 'options') || members.has('[string]'))) return
  const canAskTsc =
    bases.length > 0 &&
    bases.every((base) => !isOpen(base) && alternativesOf(base).length === 1) &&
    !/^\[|\(\)$/.test(name)
  const question =
    canAskTsc && types[0]
      ? { source: createStringLiteralType(types[0], name), targets: bases.map(createKeyofType) }
      : undefined
  const isSure = (bases.length === 0 || canAskTsc) && !members.has('[string]')
  walk.report(
    route,
    token.id,
    { code: isIn ? 'memberRefused' : 'memberLost' },
    { member: name, isSure, isLoss: true, question },
  )
}

/** The result is a method's overloads, or those of the function that a property holds. */
function listCallSignatures({ isMethod, types }: Member): Type[] | undefined {
  const [type] = types
  if (isMethod || !type) return types
  const [only] = alternativesOf(type).filter((one) => one.tokens[0]?.text !== 'undefined')
  return only && membersOf(only).members.get(CALL)?.types
}

/** A handler is a property such as `onclose`, to which the user assigns a function. */
function isHandlerProperty({ name, isWritable, isOptional, types: [type] }: Member): boolean {
  const alternatives = isWritable && type ? alternativesOf(type) : []
  const mayBeEmpty = isOptional || alternatives.some(({ tokens }) => /^(null|undefined)$/.test(spell(tokens)))
  return (mayBeEmpty || /^on[A-Z]/.test(name)) && alternatives.some((one) => shapeOf(one).kind === 'function')
}

function compareMember(walk: Walk, old: Member, current: Member, from: Route): void {
  const { name, home, token } = old
  const isHandler = from.way === 'out' && home !== 'options' && isHandlerProperty(old)
  const way = isHandler ? 'in' : from.way
  const isInOptions = way === 'in' && home === 'options'
  const route = step(from, name === CALL ? undefined : name === CONSTRUCT ? 'constructor' : name, { way, isInOptions })
  const report = (difference: Difference, isSure: boolean): void =>
    walk.report(from, token.id, difference, { member: name, isSure })
  const isTightened = from.way === 'in' && old.isOptional && !current.isOptional
  const isLoosened = from.way === 'out' && !old.isOptional && current.isOptional
  if (isTightened || isLoosened) report({ code: isTightened ? 'memberRequired' : 'memberOptional' }, true)

  if (old.isMethod || current.isMethod) {
    const [before, after] = [listCallSignatures(old), listCallSignatures(current)]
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
  if (from.way === 'in' || isHandler || !old.isWritable || (home !== 'class' && !old.setter)) return
  if (!current.isWritable) report({ code: 'memberReadonly' }, !!old.setter)
  else if (old.setter) walk.compare(old.setter, current.setter ?? after, { ...route, way: opposite(way) })
  else if (route.trust === 'sure')
    walk.compare(before, current.setter ?? after, { ...weakened(route, 'contested'), way: 'in', role: 'assigned' })
}

function compareBases(walk: Walk, old: Members, current: Members, route: Route): void {
  const getBaseName = (type: Type): string => {
    const shape = shapeOf(alternativesOf(type)[0] ?? type)
    return shape.kind === 'outside' ? shape.name : shape.kind
  }
  const added = [...current.bases]
  const ends = [...old.bases, ...added].map(({ tokens }) => tokens.at(-1))
  walk.examine(route, ends)
  const lost = old.bases.filter((base) => {
    const index = added.findIndex((other) => getBaseName(other) === getBaseName(base))
    const [other] = index < 0 ? [] : added.splice(index, 1)
    if (other) walk.compare(base, other, route)
    return !other
  })
  // A base class's static side (`typeof Base`) is skipped, since its instance side already reports the loss.
  for (const base of lost.filter(({ tokens }) => tokens[0]?.text !== 'typeof')) {
    const targets = [
      ...current.bases.map(createKeyofType),
      ...[...current.members.keys()].map((name) => createStringLiteralType(base, name)),
    ]
    const question = isOpen(base) ? undefined : { source: createKeyofUnlessAny(base), targets }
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
