// This file follows a name through imports, exports and namespaces, to its declaration.

import { posix } from 'node:path'
import { getOrCreate } from '../../primitives/collections.ts'
import type { PackageFiles } from '../api-difference.ts'
import { resolveDeclarationFile, resolveSubpath } from '../resolve-import-to-file.ts'
import {
  createEmptyScope,
  type DeclarationScope,
  type DeclaredSymbol,
  EXPORT_ASSIGNMENT_NAME,
  type NameReference,
  parseStatementsIntoScope,
} from './parse-statements.ts'
import { createToken, tokenizeDeclarations } from './tokenize.ts'

/** Imports and re-exports may form a cycle, so following them needs a limit. */
const MAX_IMPORT_HOPS = 40

/** A name that is declared outside the package resolves to a string, such as `Promise` or `stream:Readable`. */
type SymbolOrExternalName = DeclaredSymbol | string

export const hasDeclarationKind = ({ declarations }: DeclaredSymbol, ...kinds: string[]): boolean =>
  declarations.some(({ kind }) => kinds.includes(kind))
export const isMarkedInternal = ({ name, scope, declarations }: DeclaredSymbol): boolean =>
  declarations.length === 1 && scope.internals.has(name)
export const isTypeSymbol = (symbol: DeclaredSymbol): boolean =>
  hasDeclarationKind(symbol, 'class', 'interface', 'type', 'enum')
export const isValueSymbol = (symbol: DeclaredSymbol): boolean =>
  hasDeclarationKind(symbol, 'class', 'function', 'const', 'enum') ||
  (!!symbol.namespace && (!symbol.namespace.owner || [...symbol.namespace.symbols.values()].some(isValueSymbol)))

/** This class holds the declaration files of one version, and parses each when it is first needed. */
export class DeclarationFiles {
  readonly packageFiles: PackageFiles
  readonly files = new Map<string, DeclaredSymbol>()
  readonly #exports = new Map<DeclarationScope, Map<string, [DeclarationScope, NameReference]>>()

  constructor(packageFiles: PackageFiles) {
    this.packageFiles = packageFiles
  }

  parseFile(path: string): DeclaredSymbol {
    return getOrCreate(this.files, path, () => {
      const text = this.packageFiles.contents.get(path)?.toString() ?? ''
      const scope = parseStatementsIntoScope(createEmptyScope(path), tokenizeDeclarations(text))
      return { name: 'module', token: createToken(path), scope, declarations: [], namespace: scope }
    })
  }

  /** The filter `fits` lets the search skip a value when it wants a type of the same name, and the reverse. */
  resolve(
    scope: DeclarationScope,
    { from, names }: NameReference,
    fits?: (symbol: DeclaredSymbol) => boolean,
    hops = 0,
  ): SymbolOrExternalName {
    const [first = '', ...rest] = names
    if (hops > MAX_IMPORT_HOPS) return names.join('.')
    let target =
      from === undefined ? this.#lookUp(scope, first, rest[0] ? undefined : fits, hops) : this.#load(scope, from, hops)
    for (const name of from === undefined ? rest : names)
      target =
        typeof target === 'string'
          ? `${target}.${name}`.replace(/:\.(default$)?/, ':').replace(':.', ':')
          : (this.resolveExport(target, name, hops) ?? (name === 'default' ? target : `${target.name}.${name}`))
    return target
  }

  resolveExport({ namespace }: DeclaredSymbol, name: string, hops = 0): SymbolOrExternalName | undefined {
    const found = namespace && this.listExports(namespace).get(name)
    return found && this.resolve(...found, undefined, hops + 1)
  }

  /** An export that passes through `export type` or `import type` gives users a class's type, but not its value. */
  isTypeOnly({ namespace }: DeclaredSymbol, name: string, hops = 0): boolean {
    const [scope, own] = (namespace && this.listExports(namespace).get(name)) ?? []
    if (!scope || !own || hops > MAX_IMPORT_HOPS) return false
    const link = (own.from === undefined && scope.imports.get(own.names[0] ?? '')) || own
    const next = link.from && this.#load(scope, link.from, hops)
    if (own.isTypeOnly || link.isTypeOnly) return true
    return typeof next === 'object' && this.isTypeOnly(next, link.names[0] ?? '', hops + 1)
  }

  /** If the file's `export =` is a namespace with an `export =` of its own, the result is the inner one. */
  resolveExportAssignment(file: DeclaredSymbol, hops = 0): SymbolOrExternalName | undefined {
    const target = this.resolveExport(file, EXPORT_ASSIGNMENT_NAME, hops)
    return (typeof target === 'object' && this.resolveExport(target, EXPORT_ASSIGNMENT_NAME, hops)) || target
  }

  /** A file's exports include what it re-exports with `export *` from the package's other files. */
  listExports(scope: DeclarationScope): ReadonlyMap<string, [DeclarationScope, NameReference]> {
    const known = this.#exports.get(scope)
    if (known) return known
    const all = new Map(
      [...scope.exports].map(([name, link]): [string, [DeclarationScope, NameReference]] => [name, [scope, link]]),
    )
    this.#exports.set(scope, all)
    for (const from of scope.starExports) {
      const other = this.#load(scope, from, 0)
      for (const [name, found] of typeof other !== 'string' && other.namespace ? this.listExports(other.namespace) : [])
        if (name !== 'default' && !all.has(name)) all.set(name, found)
    }
    return all
  }

  #lookUp(
    start: DeclarationScope,
    name: string,
    fits: ((symbol: DeclaredSymbol) => boolean) | undefined,
    hops: number,
  ): SymbolOrExternalName {
    for (let scope: DeclarationScope | undefined = start; scope; scope = scope.owner?.scope) {
      const symbol = scope.symbols.get(name)
      const link = scope.imports.get(name)
      if (symbol && (!fits || fits(symbol))) return symbol
      if (link) return this.resolve(scope, link, fits, hops + 1)
    }
    return name
  }

  #load({ path }: DeclarationScope, from: string, hops: number): SymbolOrExternalName {
    const { packageFiles } = this
    const own = String(packageFiles.manifest.name)
    const found = from.startsWith('.')
      ? resolveDeclarationFile(packageFiles, posix.join(posix.dirname(path), from))
      : `${from}/`.startsWith(`${own}/`) &&
        resolveSubpath(packageFiles, `.${from.slice(own.length)}`, ['node', 'import', 'types'])
    if (!found) return `${from.replace(/^node:/, '')}:`
    const file = this.parseFile(found)
    return this.resolveExportAssignment(file, hops) ?? file
  }
}
