// A type means something only in the file where it is written, so it is given a global name there, for tsc to compare.

import { cached } from '../../primitives/tasks.ts'
import type { Modules } from '../syntax/modules.ts'
import type { Scope } from '../syntax/scopes.ts'
import { closerOf, isWord, type Tokens } from '../syntax/tokens.ts'
import { isLabel, outlineOf } from './outline.ts'
import type { Question } from './route.ts'
import { type Place, shapeOf, type Type, typeParametersIn } from './shapes.ts'

const REGISTER = 'DripipAsked'

export class Questionnaire {
  /** One line of TypeScript for each question, which has an error if the answer is no. */
  readonly lines: string[] = []
  readonly #indexes = new Map<string, number>()
  readonly #names = new Map<Modules, Map<string, Map<string, string>>>()
  #count = 0

  /** Gives the index of the question's line, or nothing if it had better not be asked. */
  ask({ source, targets }: Question): number | undefined {
    // On two copies of a generic type, tsc may never end, and its no is often wrong.
    if (usesGenerics(source) && targets.some(usesGenerics)) return undefined
    const target = targets.map((type) => this.#name(type)).join(' | ') || 'never'
    const line = `{ const _: ${target} = undefined as unknown as ${this.#name(source)} }`
    return cached(this.#indexes, line, () => this.lines.push(line) - 1)
  }

  /** What to add to the end of each file of a version. */
  appendices(modules: Modules): Map<string, string> {
    return new Map(
      [...(this.#names.get(modules) ?? [])].map(([path, names]) => {
        const members = [...names].map(([text, name]) => `${name}: ${text}`)
        return [path, `\ndeclare global { interface ${REGISTER} {\n${members.join(';\n')}\n} }\n`]
      }),
    )
  }

  #name(type: Type, open: readonly string[] = []): string {
    const shape = shapeOf(type)
    if (shape.kind === 'plain') return shape.text
    if (shape.kind === 'union' || shape.kind === 'intersection')
      return `(${shape.parts.map((part) => this.#name(part, open)).join(shape.kind === 'union' ? ' | ' : ' & ')})`
    const { modules, scope } = type.place
    const text = this.#write(type.tokens, type.place, open)
    const files = cached(this.#names, modules, () => new Map())
    const names = cached(files, scope.path, () => new Map())
    return `${REGISTER}["${cached(names, text, () => `t${this.#count++}`)}"]`
  }

  /** A type parameter is written as its constraint. `open` has those whose constraint is being written. */
  #write(tokens: Tokens, place: Place, open: readonly string[]): string {
    const words = tokens.map((one, index) => {
      const { text, inside } = one
      if (inside) return text + this.#write(inside, place, open) + closerOf(one)
      if (!isWord(one) || tokens[index - 1]?.text === '.' || isLabel(tokens, index)) return text
      const bound = place.bindings.get(text)
      if (!bound) return text === 'this' ? 'any' : qualified(place.scope, text)
      if (!('key' in bound)) return this.#name(bound, open)
      return bound.constraint && !open.includes(bound.key) ? this.#name(bound.constraint, [...open, bound.key]) : 'any'
    })
    return words.map((word, index) => (tokens[index]?.startsLine ? `\n${word}` : word)).join(' ')
  }
}

function usesGenerics(type: Type): boolean {
  const shape = shapeOf(type)
  if (shape.kind === 'union' || shape.kind === 'intersection') return shape.parts.some(usesGenerics)
  return outlineOf(type).names.some((name) => {
    const inner = shapeOf(name)
    return inner.kind === 'bound'
      ? usesGenerics(inner.type)
      : inner.kind === 'declared' && typeParametersIn(inner.entity).length > 0
  })
}

/** The name as it is written from outside any namespace. */
function qualified({ owner, entities, imports }: Scope, name: string): string {
  if (!owner) return name
  return entities.has(name) || imports.has(name)
    ? `${qualified(owner.scope, owner.name)}.${name}`
    : qualified(owner.scope, name)
}
