// Follows a name through imports, exports and namespaces, to what declares it.

import { posix } from 'node:path'
import { cached } from '../../primitives/tasks.ts'
import type { Shipment } from '../comparison.ts'
import { resolveEntry, typesAt } from '../resolve.ts'
import { ASSIGNED, type Entity, emptyScope, type Link, readInto, type Scope } from './scopes.ts'
import { token, tokenize } from './tokens.ts'

/** Links may form a circle. */
const MOST_HOPS = 40

/** A string names what is declared outside the package, such as `Promise` or `stream:Readable`. */
type Target = Entity | string

export const hasKind = ({ declarations }: Entity, ...kinds: string[]): boolean =>
  declarations.some(({ kind }) => kinds.includes(kind))
export const isInternal = ({ name, scope, declarations }: Entity): boolean =>
  declarations.length === 1 && scope.internals.has(name)
export const isType = (entity: Entity): boolean => hasKind(entity, 'class', 'interface', 'type', 'enum')
export const isValue = (entity: Entity): boolean =>
  hasKind(entity, 'class', 'function', 'const', 'enum') ||
  (!!entity.namespace && (!entity.namespace.owner || [...entity.namespace.entities.values()].some(isValue)))

/** The declaration files of one version, each read when it is first needed. */
export class Modules {
  readonly shipment: Shipment
  readonly files = new Map<string, Entity>()
  readonly #exports = new Map<Scope, Map<string, [Scope, Link]>>()

  constructor(shipment: Shipment) {
    this.shipment = shipment
  }

  file(path: string): Entity {
    return cached(this.files, path, () => {
      const scope = readInto(emptyScope(path), tokenize(this.shipment.contents.get(path)?.toString() ?? ''))
      return { name: 'module', token: token(path), scope, declarations: [], namespace: scope }
    })
  }

  /** `fits` tells a type from a value of the same name in an outer scope. */
  resolve(scope: Scope, { from, names }: Link, fits?: (entity: Entity) => boolean, hops = 0): Target {
    const [first = '', ...rest] = names
    if (hops > MOST_HOPS) return names.join('.')
    let target =
      from === undefined ? this.#lookUp(scope, first, rest[0] ? undefined : fits, hops) : this.#load(scope, from, hops)
    for (const name of from === undefined ? rest : names)
      target =
        typeof target === 'string'
          ? `${target}.${name}`.replace(/:\.(default$)?/, ':').replace(':.', ':')
          : (this.exported(target, name, hops) ?? (name === 'default' ? target : `${target.name}.${name}`))
    return target
  }

  exported({ namespace }: Entity, name: string, hops = 0): Target | undefined {
    const found = namespace && this.exportsOf(namespace).get(name)
    return found && this.resolve(...found, undefined, hops + 1)
  }

  /** Whether `export type` or `import type` keeps the value of an export, such as a class, from its users. */
  isTypeOnly({ namespace }: Entity, name: string, hops = 0): boolean {
    const [scope, own] = (namespace && this.exportsOf(namespace).get(name)) ?? []
    if (!scope || !own || hops > MOST_HOPS) return false
    const link = (own.from === undefined && scope.imports.get(own.names[0] ?? '')) || own
    const next = link.from && this.#load(scope, link.from, hops)
    return (
      !!own.isTypeOnly ||
      !!link.isTypeOnly ||
      (typeof next === 'object' && this.isTypeOnly(next, link.names[0] ?? '', hops + 1))
    )
  }

  /** What a file gives with `export =`, which may be a namespace that does the same. */
  assigned(file: Entity, hops = 0): Target | undefined {
    const target = this.exported(file, ASSIGNED, hops)
    return (typeof target === 'object' && this.exported(target, ASSIGNED, hops)) || target
  }

  /** With those that `export *` passes on from the package's other files. */
  exportsOf(scope: Scope): ReadonlyMap<string, [Scope, Link]> {
    const known = this.#exports.get(scope)
    if (known) return known
    const all = new Map([...scope.exports].map(([name, link]): [string, [Scope, Link]] => [name, [scope, link]]))
    this.#exports.set(scope, all)
    for (const from of scope.stars) {
      const other = this.#load(scope, from, 0)
      for (const [name, found] of typeof other !== 'string' && other.namespace ? this.exportsOf(other.namespace) : [])
        if (name !== 'default' && !all.has(name)) all.set(name, found)
    }
    return all
  }

  #lookUp(start: Scope, name: string, fits: ((entity: Entity) => boolean) | undefined, hops: number): Target {
    for (let scope: Scope | undefined = start; scope; scope = scope.owner?.scope) {
      const [entity, link] = [scope.entities.get(name), scope.imports.get(name)]
      if (entity && (!fits || fits(entity))) return entity
      if (link) return this.resolve(scope, link, fits, hops + 1)
    }
    return name
  }

  #load({ path }: Scope, from: string, hops: number): Target {
    const { shipment } = this
    const own = String(shipment.manifest.name)
    const found = from.startsWith('.')
      ? typesAt(shipment, posix.join(posix.dirname(path), from))
      : `${from}/`.startsWith(`${own}/`) &&
        resolveEntry(shipment, `.${from.slice(own.length)}`, ['node', 'import', 'types'])
    if (!found) return `${from.replace(/^node:/, '')}:`
    const file = this.file(found)
    return this.assigned(file, hops) ?? file
  }
}
