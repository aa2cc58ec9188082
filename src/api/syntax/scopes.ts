// What a file or a namespace declares, imports and exports.

import { cached } from '../../primitives/tasks.ts'
import { annotationOf, OPERATOR, type TypeParameter, typeParametersOf } from './members.ts'
import { cut, indexOf, isWord, split, type Token, type Tokens, unquoted } from './tokens.ts'

/** The name under which `export =` counts as an export. */
export const ASSIGNED = '='

const MODIFIER = /^(export|declare|default|abstract|async)$/
const KEYWORD = /^(export|import|declare|abstract|class|interface|type|function|const|let|var|enum|namespace|module)$/

interface Declaration {
  kind: 'class' | 'interface' | 'type' | 'function' | 'const' | 'enum'
  isAbstract: boolean
  typeParameters: TypeParameter[]
  bases: Tokens[]
  /** The members, the signature or the type. */
  body: Tokens
}

/** All that one name stands for: overloads, or a class with a namespace. A file is an entity too. */
export interface Entity {
  name: string
  token: Token
  scope: Scope
  declarations: Declaration[]
  namespace?: Scope
}

/** A dotted name, in the module `from` or else in the same scope. */
export interface Link {
  from?: string | undefined
  names: readonly string[]
  isTypeOnly?: boolean
}

export interface Scope {
  path: string
  owner: Entity | undefined
  entities: Map<string, Entity>
  imports: Map<string, Link>
  exports: Map<string, Link>
  stars: string[]
  /** The names whose comments say that they are not public. */
  internals: Set<string>
  /** Its `declare global` and `declare module "x"` blocks. */
  augmentations: Token[]
}

export function emptyScope(path: string, owner?: Entity): Scope {
  return {
    path,
    owner,
    entities: new Map(),
    imports: new Map(),
    exports: new Map(),
    stars: [],
    internals: new Set(),
    augmentations: [],
  }
}

export function readInto(scope: Scope, tokens: Tokens): Scope {
  const startsStatement = (next: Token, part: Tokens): boolean =>
    KEYWORD.test(next.text) &&
    (!!next.startsLine || part.at(-1)?.text === '{') &&
    !OPERATOR.test(part.at(-1)?.text ?? '') &&
    !part.every(({ text }) => MODIFIER.test(text))
  const statements = split(tokens, ';', startsStatement)
  // A namespace exports all that it declares, unless it has a list of exports.
  const exportsAll = !!scope.owner && !statements.some(([a, b]) => a?.text === 'export' && b?.text === '{')
  for (const statement of statements) {
    const start = statement.findIndex(({ text }) => !MODIFIER.test(text))
    const modifiers = statement.slice(0, start).map(({ text }) => text)
    const rest = statement.slice(start)
    const isExported = modifiers.includes('export')
    const names = rest[0]?.text === 'import' ? readImport(scope, rest.slice(1)) : declare(scope, rest, modifiers)
    if (!names && isExported) readExport(scope, rest, modifiers.includes('default'))
    for (const name of statement[0]?.isInternal ? (names ?? []) : []) scope.internals.add(name)
    const isPublic = isExported || (exportsAll && rest[0]?.text !== 'import')
    for (const name of isPublic ? (names ?? []) : [])
      scope.exports.set(modifiers.includes('default') ? 'default' : name, { names: [name] })
  }
  return scope
}

const wordsIn = (tokens: Tokens): string[] => tokens.filter(isWord).map(({ text }) => text)

function moduleIn(tokens: Tokens): string | undefined {
  const quoted = tokens.find(({ text }) => /^["']/.test(text))
  return quoted && unquoted(quoted.text)
}

/** `{ a, type b as c }`, by the names that it gives. */
function linksIn(list: Token | undefined, from: string | undefined, areTypes: boolean): [string, Link][] {
  return split(list?.inside ?? [], ',').map((item) => {
    const texts = item.map(({ text }) => unquoted(text))
    const isTypeOnly = areTypes || (texts[0] === 'type' && texts.length % 2 === 0)
    return [texts.at(-1) ?? '', { from, names: [texts.at(texts.at(-2) === 'as' ? -3 : -1) ?? ''], isTypeOnly }]
  })
}

function readImport(scope: Scope, tokens: Tokens): string[] {
  const [left, right] = cut(tokens, '=')
  const from = moduleIn(right[1]?.inside ?? tokens)
  const links = split(cut(left, 'from')[0], ',').flatMap((clause): [string, Link][] => {
    const last = clause.at(-1)
    if (!last || last.inside) return linksIn(last, from, left[0]?.text === 'type')
    const isWhole = right.length > 0 || indexOf(clause, '*') >= 0
    return [[last.text, { from, names: from ? (isWhole ? [] : ['default']) : wordsIn(right) }]]
  })
  for (const [name, link] of links) scope.imports.set(name, link)
  return links.map(([name]) => name)
}

function readExport(scope: Scope, tokens: Tokens, isDefault: boolean): void {
  const [first, second, third] = tokens.slice(tokens[0]?.text === 'type' ? 1 : 0)
  const from = moduleIn(tokens)
  if (isDefault || first?.text === '=') scope.exports.set(isDefault ? 'default' : ASSIGNED, { names: wordsIn(tokens) })
  else if (first?.text === '{')
    for (const [name, link] of linksIn(first, from, tokens[0]?.text === 'type')) scope.exports.set(name, link)
  else if (from && second?.text === 'as' && third) scope.exports.set(third.text, { from, names: [] })
  else if (from) scope.stars.push(from)
}

function entityIn(scope: Scope, token: Token, name = token.text): Entity {
  return cached(scope.entities, name, () => ({ name, token, scope, declarations: [] }))
}

/** Gives the names that the statement declares, or nothing when it is no declaration. */
function declare(scope: Scope, tokens: Tokens, modifiers: readonly string[]): string[] | undefined {
  const [keyword, ...rest] = tokens.slice(tokens[1]?.text === 'enum' ? 1 : 0)
  const [first] = rest
  if (!keyword || !first) return undefined
  const kind = keyword.text
  const plain = { isAbstract: modifiers.includes('abstract'), typeParameters: [], bases: [] }
  if (kind === 'global' || (kind === 'module' && !isWord(first))) {
    scope.augmentations.push(...rest)
    return []
  }
  if (kind === 'namespace' || kind === 'module') {
    let inner = scope
    for (const name of rest.filter(isWord)) {
      if (inner !== scope) inner.exports.set(name.text, { names: [name.text] })
      const entity = entityIn(inner, name)
      entity.namespace ??= emptyScope(scope.path, entity)
      inner = entity.namespace
    }
    readInto(inner, rest.at(-1)?.inside ?? [])
    return [first.text]
  }
  if (kind === 'const' || kind === 'let' || kind === 'var')
    return split(rest, ',').flatMap(([name, ...type]) => {
      if (name) entityIn(scope, name).declarations.push({ ...plain, kind: 'const', body: annotationOf(type) })
      return name?.text ?? []
    })

  const isNamed = isWord(first) && !/^(extends|implements)$/.test(first.text)
  const after = rest.slice(isNamed ? 1 : 0)
  const typeParameters = typeParametersOf(after[0])
  let declaration: Declaration
  if (kind === 'function') declaration = { ...plain, kind, body: after }
  else if (kind === 'type' && isNamed) declaration = { ...plain, kind, typeParameters, body: cut(after, '=')[1] }
  else if (kind === 'class' || kind === 'interface' || kind === 'enum') {
    const bases = split(cut(cut(after.slice(0, -1), 'implements')[0], 'extends')[1], ',')
    declaration = { ...plain, kind, typeParameters, bases, body: after.at(-1)?.inside ?? [] }
  } else return undefined
  const entity = entityIn(scope, first, isNamed ? first.text : 'default')
  entity.declarations.push(declaration)
  return [entity.name]
}
