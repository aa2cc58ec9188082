// This file collects the public members of an object type, and combines them for `extends` and `&`.

import { CALL_SIGNATURE_NAME, type MemberSyntax } from '../syntax/parse-members-and-signatures.ts'
import { createToken, type SyntaxTokens } from '../syntax/tokenize.ts'
import { createLocatedType, type LocatedType, type TypeLocation } from './parse-type.ts'

const OPTIONS_TYPE_NAME_PATTERN = /(Options?|Opts|Config|Configuration|Settings|Params|Props|Init|Args)(\$\d+|_\d+)?$/

export interface TypeMember extends Omit<MemberSyntax, 'tokens'> {
  /** A method has one type for each overload, and a property has a single type. */
  types: LocatedType[]
  setter?: LocatedType | undefined
  isWritable: boolean
  /** `options` means a type that is named like `FooOptions`, or whose members are all optional. */
  declaredBy: 'class' | 'options' | 'other'
}

export interface TypeMembers {
  members: Map<string, TypeMember>
  /** We could not expand these base types, so only tsc can list the members that they add. */
  bases: LocatedType[]
}

export function createMethodSyntax(
  name: string,
  tokens: SyntaxTokens,
  first = tokens[0] ?? createToken(name),
): MemberSyntax {
  return { name, token: first, modifiers: new Set(), isOptional: false, isMethod: true, tokens }
}

export function collectPublicMembers(
  list: readonly MemberSyntax[],
  location: TypeLocation,
  owner = '',
  isClass = false,
): TypeMembers {
  const isOptions =
    OPTIONS_TYPE_NAME_PATTERN.test(owner) ||
    list.every(({ name, isOptional }) => isOptional || name === CALL_SIGNATURE_NAME)
  const declaredBy = isClass ? 'class' : isOptions ? 'options' : 'other'
  const members = new Map<string, TypeMember>()
  for (const { tokens, ...syntax } of list) {
    const { name, modifiers, isMethod } = syntax
    const isHidden = modifiers.has('private') || (modifiers.has('protected') && !modifiers.has('abstract'))
    // By convention, a name that starts with _ or ~, or ends with _, is not public.
    if (isHidden || /^\[?[_#~]|_$/.test(name)) continue
    const type = createLocatedType(location, tokens)
    const known = members.get(name)
    const setter = modifiers.has('set') ? type : known?.setter
    const isWritable = !!setter || !(isMethod || modifiers.has('readonly') || modifiers.has('get'))
    const types = isMethod ? [...(known?.types ?? []), type] : known && modifiers.has('set') ? known.types : [type]
    members.set(name, { ...(known ?? syntax), types, setter, isWritable, declaredBy })
  }
  return { members, bases: [] }
}

/** If two lists have a member of the same name, the later wins, as when a subclass overrides its base. */
export function mergeMemberLists(parts: readonly TypeMembers[]): TypeMembers {
  const members = new Map<string, TypeMember>()
  for (const part of parts) for (const [name, member] of part.members) members.set(name, member)
  return { members, bases: parts.flatMap(({ bases }) => bases) }
}

export function intersectMemberLists(parts: readonly TypeMembers[]): TypeMembers {
  const all = mergeMemberLists(parts)
  for (const [name, last] of all.members) {
    const same = parts.flatMap(({ members }) => members.get(name) ?? [])
    const types = last.isMethod ? same.flatMap((one) => (one.isMethod ? one.types : [])) : last.types
    all.members.set(name, { ...last, types, isOptional: same.every(({ isOptional }) => isOptional) })
  }
  return all
}
