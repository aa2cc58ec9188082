import type { TypeDifference } from '../breaking-change-messages.ts'
import { CALL_SIGNATURE_NAME, CONSTRUCT_SIGNATURE_NAME } from '../syntax/parse-members-and-signatures.ts'
import { createToken, printTokens, tokenizeDeclarations } from '../syntax/tokenize.ts'
import type { TypeMember, TypeMembers } from './collect-public-members.ts'
import { addUndefinedToType } from './compare-function-signatures.ts'
import { compareOverloads } from './compare-overloads.ts'
import type { TypeWalk } from './comparison-queue.ts'
import { collectTypeMembers, listUnionAlternatives } from './expand-aliases-and-members.ts'
import { createLocatedType, getParsedType, type LocatedType } from './parse-type.ts'
import { extendRouteFromExport, type RouteFromExport, reverseDirection } from './path-direction-and-certainty.ts'
import { formatTypesForMessage, hasFreeTypeParameter } from './type-as-text.ts'

const OBJECT_PROTOTYPE_METHOD = /^(toString|toLocaleString|valueOf)$/

const listNonInternalMembers = ({ members }: TypeMembers): TypeMember[] =>
  [...members.values()].filter((one) => !one.modifiers.has('internal'))
const createKeyofType = ({ tokens, location }: LocatedType): LocatedType =>
  createLocatedType(location, [createToken('keyof'), createToken('(', tokens)])
/** A type from a dependency with no declarations is `any`, which has every key. We give it no keys instead. */
const createKeyofUnlessAny = (type: LocatedType): LocatedType =>
  createLocatedType(type.location, [
    ...tokenizeDeclarations('0 extends 1 &'),
    createToken('(', type.tokens),
    ...tokenizeDeclarations('? never :'),
    ...createKeyofType(type).tokens,
  ])
const createStringLiteralType = ({ location }: LocatedType, text: string): LocatedType =>
  createLocatedType(location, [createToken(JSON.stringify(text))])

export function compareTypeMembers(
  walk: TypeWalk,
  old: TypeMembers,
  current: TypeMembers,
  route: RouteFromExport,
): void {
  const before = listNonInternalMembers(old)
  const after = listNonInternalMembers(current)
  const tokens = [...before, ...after].map((one) => one.token)
  walk.markExamined(route, tokens)
  const gone = before.filter(({ name }) => !current.members.has(name) && !OBJECT_PROTOTYPE_METHOD.test(name))
  for (const member of gone) reportLostMember(walk, member, current, route)
  for (const member of before) {
    const other = current.members.get(member.name)
    // A class instance always counts as an output of the package, even inside an object that the user passes in.
    const direction = member.declaredBy === 'class' ? 'out' : route.direction
    if (other)
      walk.decideMemberRoute(member, { ...route, direction }, (next) => compareMember(walk, member, other, next))
  }

  // One lost and one added member count as a rename, which was reported above as a lost member.
  const added = after.filter(
    ({ name, isOptional }) => !isOptional && !old.members.has(name) && !/^\[(string|number|symbol)/.test(name),
  )
  for (const member of gone.length === 1 && added.length === 1 ? [] : added) {
    const mustBeImplemented = route.direction === 'out' && member.modifiers.has('abstract')
    if (!mustBeImplemented && (route.direction === 'out' || member.declaredBy === 'class')) continue
    const code = mustBeImplemented ? 'memberAbstract' : 'memberRequired'
    const details = { member: member.name, isSure: old.bases.length === 0 || mustBeImplemented }
    const report = (next: RouteFromExport): void => walk.report(next, member.token.id, { code }, details)
    const lastOldMember = before.at(-1)
    if (lastOldMember) walk.decideMemberRoute({ ...lastOldMember, isMethod: member.isMethod }, route, report)
    else report(route)
  }
  compareUnexpandedBaseTypes(walk, old, current, route)
}

function reportLostMember(
  walk: TypeWalk,
  member: TypeMember,
  { members, bases }: TypeMembers,
  route: RouteFromExport,
): void {
  const { name, declaredBy, isMethod, token, types } = member
  const isIn = route.direction === 'in'
  // Passing a property that the type has dropped is an error only in an object literal, so we skip the other cases.
  if (isIn && (declaredBy === 'class' || (isMethod && declaredBy !== 'options') || members.has('[string]'))) return
  const canAskTsc =
    bases.length > 0 &&
    bases.every((base) => !hasFreeTypeParameter(base) && listUnionAlternatives(base).length === 1) &&
    !/^\[|\(\)$/.test(name)
  const question =
    canAskTsc && types[0]
      ? { source: createStringLiteralType(types[0], name), targets: bases.map(createKeyofType) }
      : undefined
  const isSure = (bases.length === 0 || canAskTsc) && !members.has('[string]')
  const code = isIn ? 'memberRefused' : 'memberLost'
  walk.report(route, token.id, { code }, { member: name, isSure, isLoss: true, question })
}

/** This function returns a method's overloads, or those of the function that a property holds. */
function listCallSignatures({ isMethod, types }: TypeMember): LocatedType[] | undefined {
  const [type] = types
  if (isMethod || !type) return types
  const [only] = listUnionAlternatives(type).filter((one) => one.tokens[0]?.text !== 'undefined')
  return only && collectTypeMembers(only).members.get(CALL_SIGNATURE_NAME)?.types
}

/** A handler is a property such as `onclose`, to which the user assigns a function. */
function isEventHandlerProperty({ name, isWritable, isOptional, types: [type] }: TypeMember): boolean {
  const alternatives = isWritable && type ? listUnionAlternatives(type) : []
  const mayBeEmpty = isOptional || alternatives.some(({ tokens }) => /^(null|undefined)$/.test(printTokens(tokens)))
  return (mayBeEmpty || /^on[A-Z]/.test(name)) && alternatives.some((one) => getParsedType(one).kind === 'function')
}

function compareMember(walk: TypeWalk, old: TypeMember, current: TypeMember, from: RouteFromExport): void {
  const { name, declaredBy, token } = old
  const isHandler = from.direction === 'out' && declaredBy !== 'options' && isEventHandlerProperty(old)
  const direction = isHandler ? 'in' : from.direction
  const isInOptions = direction === 'in' && declaredBy === 'options'
  const step = name === CALL_SIGNATURE_NAME ? undefined : name === CONSTRUCT_SIGNATURE_NAME ? 'constructor' : name
  const route = extendRouteFromExport(from, step, { direction, isInOptions })
  const report = (difference: TypeDifference, isSure: boolean): void =>
    walk.report(from, token.id, difference, { member: name, isSure })
  const isTightened = from.direction === 'in' && old.isOptional && !current.isOptional
  const isLoosened = from.direction === 'out' && !old.isOptional && current.isOptional
  if (isTightened || isLoosened) report({ code: isTightened ? 'memberRequired' : 'memberOptional' }, true)

  if (old.isMethod || current.isMethod) {
    const before = listCallSignatures(old)
    const after = listCallSignatures(current)
    if (before && after) compareOverloads(walk, before, after, route, name === CONSTRUCT_SIGNATURE_NAME)
    else {
      const held = (old.isMethod ? current : old).types.flatMap((type) => listUnionAlternatives(type))
      const isData = held.every(
        (one) => getParsedType(one).kind === 'plain' && !/^(any|unknown|object|)$/.test(printTokens(one.tokens)),
      )
      report({ code: old.isMethod ? 'notMethod' : 'nowMethod' }, isData)
    }
    return
  }
  const [before, after] = [old, current].map(({ types: [type], isOptional, token: { id } }) =>
    type && (isOptional || isTightened || isLoosened) ? addUndefinedToType(type, id) : type,
  )
  if (!before || !after) return
  walk.compare(before, after, route)
  if (from.direction === 'in' || isHandler || !old.isWritable || (declaredBy !== 'class' && !old.setter)) return
  if (!current.isWritable) report({ code: 'memberReadonly' }, !!old.setter)
  else if (old.setter)
    walk.compare(old.setter, current.setter ?? after, { ...route, direction: reverseDirection(direction) })
  else if (route.certainty === 'sure')
    walk.compare(before, current.setter ?? after, {
      ...route,
      certainty: 'contested',
      direction: 'in',
      role: 'assigned',
    })
}

function compareUnexpandedBaseTypes(
  walk: TypeWalk,
  old: TypeMembers,
  current: TypeMembers,
  route: RouteFromExport,
): void {
  const getBaseName = (type: LocatedType): string => {
    const shape = getParsedType(listUnionAlternatives(type)[0] ?? type)
    return shape.kind === 'outside' ? shape.name : shape.kind
  }
  const added = [...current.bases]
  const ends = [...old.bases, ...added].map(({ tokens }) => tokens.at(-1))
  walk.markExamined(route, ends)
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
    const question = hasFreeTypeParameter(base) ? undefined : { source: createKeyofUnlessAny(base), targets }
    const isSure = !!question && !current.bases.some(hasFreeTypeParameter) && route.direction === 'out'
    const type = formatTypesForMessage([base])
    walk.report(route, base.tokens.at(-1)?.id, { code: 'baseLost', type }, { isSure, question })
  }
  for (const base of route.direction === 'in' ? added : []) {
    const question = hasFreeTypeParameter(base)
      ? undefined
      : { source: lost[0] ?? createLocatedType(base.location, [createToken('{', [])]), targets: [base] }
    const type = formatTypesForMessage([base])
    walk.report(route, base.tokens.at(-1)?.id, { code: 'baseRequired', type }, { isSure: false, question })
  }
}
