// This file follows a name through imports, exports and namespaces, to its declaration.

import { posix } from 'node:path'
import { cached } from '../../primitives/tasks.ts'
import type { Shipment } from '../comparison.ts'
import { resolveEntry, typesAt } from '../resolve.ts'
import { ASSIGNED, type Entity, emptyScope, type Link, readInto, type Scope } from './scopes.ts'
import { token, tokenize } from './tokens.ts'

/** Imports and re-exports may form a cycle, so following them needs a limit. */
const MOST_IMPORT_HOPS = 40

/** A string names what is declared outside the package, such as `Promise` or `stream:Readable`. */
type ResolvedName = Entity | string

export const hasKind = ({ declarations }: Entity, ...kinds: string[]): boolean =>
  declarations.some(({ kind }) => kinds.includes(kind))
export const isInternal = ({ name, scope, declarations }: Entity): boolean =>
  declarations.length === 1 && scope.internals.has(name)
export const isType = (entity: Entity): boolean => hasKind(entity, 'class', 'interface', 'type', 'enum')
export const isValue = (entity: Entity): boolean =>
  hasKind(entity, 'class', 'function', 'const', 'enum') ||
  (!!entity.namespace && (!entity.namespace.owner || [...entity.namespace.entities.values()].some(isValue)))

/** This class holds the declaration files of one version, and parses each when it is first needed. */
export class Modules {
  readonly shipment: Shipment
  readonly files = new Map<string, Entity>()
  readonly #exports = new Map<Scope, Map<string, [Scope, Link]>>()

  constructor(packageFiles: Shipment) {
    this.shipment = packageFiles
  }

  file(path: string): Entity {
    return cached(this.files, path, () => {
      const scope = readInto(emptyScope(path), tokenize(this.shipment.contents.get(path)?.toString() ?? ''))
      return { name: 'module', token: token(path), scope, declarations: [], namespace: scope }
    })
  }

  /** `fits` lets the search pass over a value when it wants a type of the same name, and the reverse. */
  resolve(scope: Scope, { from, names }: Link, fits?: (entity: Entity) => boolean, hops = 0): ResolvedName {
    const [first = '', ...rest] = names
    if (hops > MOST_IMPORT_HOPS) return names.join('.')
    let target =
      from === undefined ? this.#lookUp(scope, first, rest[0] ? undefined : fits, hops) : this.#load(scope, from, hops)
    for (const name of from === undefined ? rest : names)
      target =
        typeof target === 'string'
          ? `${target}.${name}`.replace(/:\.(default$)?/, ':').replace(':.', ':')
          : (this.exported(target, name, hops) ?? (name === 'default' ? target : `${target.name}.${name}`))
    return target
  }

  exported({ namespace }: Entity, name: string, hops = 0): ResolvedName | undefined {
    const found = namespace && this.exportsOf(namespace).get(name)
    return found && this.resolve(...found, undefined, hops + 1)
  }

  /**
   * With `export type` or `import type` on the way, users get the type of an export, such as a class, but not its
   * value.
   */
  isTypeOnly({ namespace }: Entity, name: string, hops = 0): boolean {
    const [scope, own] = (namespace && this.exportsOf(namespace).get(name)) ?? []
    if (!scope || !own || hops > MOST_IMPORT_HOPS) return false
    const link = (own.from === undefined && scope.imports.get(own.names[0] ?? '')) || own
    const next = link.from && this.#load(scope, link.from, hops)
    return (
      !!own.isTypeOnly ||
      !!link.isTypeOnly ||
      (typeof next === 'object' && this.isTypeOnly(next, link.names[0] ?? '', hops + 1))
    )
  }

  /**
   * The result is what the file exports with `export =`. If that is a namespace with its own `export =`, we follow it.
   */
  assigned(file: Entity, hops = 0): ResolvedName | undefined {
    const target = this.exported(file, ASSIGNED, hops)
    return (typeof target === 'object' && this.exported(target, ASSIGNED, hops)) || target
  }

  /** The result includes what `export *` re-exports from the package's other files. */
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

  #lookUp(start: Scope, name: string, fits: ((entity: Entity) => boolean) | undefined, hops: number): ResolvedName {
    for (let scope: Scope | undefined = start; scope; scope = scope.owner?.scope) {
      const [entity, link] = [scope.entities.get(name), scope.imports.get(name)]
      if (entity && (!fits || fits(entity))) return entity
      if (link) return this.resolve(scope, link, fits, hops + 1)
    }
    return name
  }

  #load({ path }: Scope, from: string, hops: number): ResolvedName {
    const { shipment: packageFiles } = this
    const own = String(packageFiles.manifest.name)
    const found = from.startsWith('.')
      ? typesAt(packageFiles, posix.join(posix.dirname(path), from))
      : `${from}/`.startsWith(`${own}/`) &&
        resolveEntry(packageFiles, `.${from.slice(own.length)}`, ['node', 'import', 'types'])
    if (!found) return `${from.replace(/^node:/, '')}:`
    const file = this.file(found)
    return this.assigned(file, hops) ?? file
  }
}
