// This file writes the TypeScript that asks tsc whether one type fits another. A type has meaning only in the file
// where it is written, so that file gets an appendix which gives the type a global name.

import { getOrCreate } from '../../primitives/collections.ts'
import type { DeclarationScope } from '../syntax/parse-statements.ts'
import type { DeclarationFiles } from '../syntax/resolve-names-across-files.ts'
import { getClosingBracket, isWordToken, type SyntaxTokens } from '../syntax/tokenize.ts'
import { getParsedType, getTypeParameters, type LocatedType, type TypeLocation } from './parse-type.ts'
import type { AssignabilityQuestion } from './path-direction-and-certainty.ts'
import { blankOutOwnTypeNames, isMemberOrParameterName } from './type-as-text.ts'

const TSC_PROBE_INTERFACE_NAME = 'DripipAsked'

export class AssignabilityProbeWriter {
  /** Each question is one line of TypeScript, which fails to compile if the answer is no. */
  readonly lines: string[] = []
  readonly #indexes = new Map<string, number>()
  readonly #names = new Map<DeclarationFiles, Map<string, Map<string, string>>>()
  #count = 0

  /** This method adds a line for tsc to check, and returns its index, or undefined if tsc should not be asked. */
  ask({ source, targets }: AssignabilityQuestion): number | undefined {
    // When tsc compares an old and a new generic type, it may never end, and often refuses types that do fit.
    if (hasGenericReference(source) && targets.some(hasGenericReference)) return undefined
    const target = targets.map((type) => this.#name(type)).join(' | ') || 'never'
    const line = `{ const _: ${target} = undefined as unknown as ${this.#name(source)} }`
    return getOrCreate(this.#indexes, line, () => this.lines.push(line) - 1)
  }

  /** For each declaration file, this method returns the text to append, which gives its types global names. */
  buildAppendices(modules: DeclarationFiles): Map<string, string> {
    return new Map(
      [...(this.#names.get(modules) ?? [])].map(([path, names]) => {
        const members = [...names].map(([text, name]) => `${name}: ${text}`)
        return [path, `\ndeclare global { interface ${TSC_PROBE_INTERFACE_NAME} {\n${members.join(';\n')}\n} }\n`]
      }),
    )
  }

  #name(type: LocatedType, open: readonly string[] = []): string {
    const shape = getParsedType(type)
    if (shape.kind === 'plain') return shape.text
    if (shape.kind === 'union' || shape.kind === 'intersection')
      return `(${shape.parts.map((part) => this.#name(part, open)).join(shape.kind === 'union' ? ' | ' : ' & ')})`
    const { modules, scope } = type.location
    const text = this.#write(type.tokens, type.location, open)
    const files = getOrCreate(this.#names, modules, () => new Map())
    const names = getOrCreate(files, scope.path, () => new Map())
    return `${TSC_PROBE_INTERFACE_NAME}["${getOrCreate(names, text, () => `t${this.#count++}`)}"]`
  }

  /** A type parameter is written as its constraint. The list `open` has those in progress, to stop an endless loop. */
  #write(tokens: SyntaxTokens, location: TypeLocation, open: readonly string[]): string {
    const words = tokens.map((one, index) => {
      const { text, inside } = one
      if (inside) return text + this.#write(inside, location, open) + getClosingBracket(one)
      if (!isWordToken(one) || tokens[index - 1]?.text === '.' || isMemberOrParameterName(tokens, index)) return text
      const bound = location.bindings.get(text)
      if (!bound) return text === 'this' ? 'any' : qualifyNameWithNamespaces(location.scope, text)
      if (!('key' in bound)) return this.#name(bound, open)
      return bound.constraint && !open.includes(bound.key) ? this.#name(bound.constraint, [...open, bound.key]) : 'any'
    })
    return words.map((word, index) => (tokens[index]?.startsLine ? `\n${word}` : word)).join(' ')
  }
}

function hasGenericReference(type: LocatedType): boolean {
  const shape = getParsedType(type)
  if (shape.kind === 'union' || shape.kind === 'intersection') return shape.parts.some(hasGenericReference)
  return blankOutOwnTypeNames(type).names.some((name) => {
    const inner = getParsedType(name)
    return inner.kind === 'bound'
      ? hasGenericReference(inner.type)
      : inner.kind === 'declared' && getTypeParameters(inner.symbol).length > 0
  })
}

/** For example, `B` inside the namespace `A` becomes `A.B`. */
function qualifyNameWithNamespaces({ owner, symbols, imports }: DeclarationScope, name: string): string {
  if (!owner) return name
  return symbols.has(name) || imports.has(name)
    ? `${qualifyNameWithNamespaces(owner.scope, owner.name)}.${name}`
    : qualifyNameWithNamespaces(owner.scope, name)
}
