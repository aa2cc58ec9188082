// This file parses what a file or a namespace declares, imports and exports.

import { getOrCreate } from '../../primitives/collections.ts'
import {
  parseTypeAnnotation,
  parseTypeParameters,
  TYPE_OPERATOR,
  type TypeParameterSyntax,
} from './parse-members-and-signatures.ts'
import {
  findTokenIndex,
  isWordToken,
  type SyntaxToken,
  type SyntaxTokens,
  splitAtFirstToken,
  splitTokens,
  stripLiteralQuotes,
} from './tokenize.ts'

/** `export =` has no name, so we give it this one and treat it like any other export. */
export const EXPORT_ASSIGNMENT_NAME = '='

const STATEMENT_MODIFIER = /^(export|declare|default|abstract|async)$/
const STATEMENT_KEYWORD =
  /^(export|import|declare|abstract|class|interface|type|function|const|let|var|enum|namespace|module)$/

interface Declaration {
  kind: 'class' | 'interface' | 'type' | 'function' | 'const' | 'enum'
  isAbstract: boolean
  typeParameters: TypeParameterSyntax[]
  bases: SyntaxTokens[]
  /** The body is a class's, interface's or enum's members, a function's signature, or an alias's or constant's type. */
  body: SyntaxTokens
}

/** A symbol is one name with all its declarations, such as overloads. We also treat a whole file as a symbol. */
export interface DeclaredSymbol {
  name: string
  token: SyntaxToken
  scope: DeclarationScope
  declarations: Declaration[]
  namespace?: DeclarationScope
}

/** A reference is a dotted name such as `a.b`, in the module `from`, or in the same scope if `from` is undefined. */
export interface NameReference {
  from?: string | undefined
  names: readonly string[]
  isTypeOnly?: boolean
}

export interface DeclarationScope {
  path: string
  owner: DeclaredSymbol | undefined
  symbols: Map<string, DeclaredSymbol>
  imports: Map<string, NameReference>
  exports: Map<string, NameReference>
  starExports: string[]
  /** These names are marked `@internal` or `@private`, so they are not part of the public API. */
  internals: Set<string>
  /** These tokens are the scope's `declare global` and `declare module "x"` blocks. */
  augmentations: SyntaxToken[]
}

export function createEmptyScope(path: string, owner?: DeclaredSymbol): DeclarationScope {
  return {
    path,
    owner,
    symbols: new Map(),
    imports: new Map(),
    exports: new Map(),
    starExports: [],
    internals: new Set(),
    augmentations: [],
  }
}

export function parseStatementsIntoScope(scope: DeclarationScope, tokens: SyntaxTokens): DeclarationScope {
  const startsStatement = (next: SyntaxToken, part: SyntaxTokens): boolean =>
    STATEMENT_KEYWORD.test(next.text) &&
    (!!next.startsLine || part.at(-1)?.text === '{') &&
    !TYPE_OPERATOR.test(part.at(-1)?.text ?? '') &&
    !part.every(({ text }) => STATEMENT_MODIFIER.test(text))
  const statements = splitTokens(tokens, ';', startsStatement)
  // A namespace exports all that it declares, unless it has an `export { … }` list.
  const exportsAll = !!scope.owner && !statements.some(([a, b]) => a?.text === 'export' && b?.text === '{')
  for (const statement of statements) {
    const start = statement.findIndex(({ text }) => !STATEMENT_MODIFIER.test(text))
    const modifiers = statement.slice(0, start).map(({ text }) => text)
    const rest = statement.slice(start)
    const isExported = modifiers.includes('export')
    const names =
      rest[0]?.text === 'import'
        ? addImportToScope(scope, rest.slice(1))
        : addDeclarationToScope(scope, rest, modifiers)
    if (!names && isExported) addExportToScope(scope, rest, modifiers.includes('default'))
    for (const name of statement[0]?.isInternal ? (names ?? []) : []) scope.internals.add(name)
    const isPublic = isExported || (exportsAll && rest[0]?.text !== 'import')
    for (const name of isPublic ? (names ?? []) : [])
      scope.exports.set(modifiers.includes('default') ? 'default' : name, { names: [name] })
  }
  return scope
}

const listWords = (tokens: SyntaxTokens): string[] => tokens.filter(isWordToken).map(({ text }) => text)

function findModuleSpecifier(tokens: SyntaxTokens): string | undefined {
  const quoted = tokens.find(({ text }) => /^["']/.test(text))
  return quoted && stripLiteralQuotes(quoted.text)
}

/** For example, the import or export list `{ a, type b as c }` gives the names `a` and `c`. */
function parseNamedBindings(
  list: SyntaxToken | undefined,
  from: string | undefined,
  areTypes: boolean,
): [string, NameReference][] {
  return splitTokens(list?.inside ?? [], ',').map((item) => {
    const texts = item.map(({ text }) => stripLiteralQuotes(text))
    const isTypeOnly = areTypes || (texts[0] === 'type' && texts.length % 2 === 0)
    return [texts.at(-1) ?? '', { from, names: [texts.at(texts.at(-2) === 'as' ? -3 : -1) ?? ''], isTypeOnly }]
  })
}

function addImportToScope(scope: DeclarationScope, tokens: SyntaxTokens): string[] {
  const [left, right] = splitAtFirstToken(tokens, '=')
  const from = findModuleSpecifier(right[1]?.inside ?? tokens)
  const links = splitTokens(splitAtFirstToken(left, 'from')[0], ',').flatMap((clause): [string, NameReference][] => {
    const last = clause.at(-1)
    if (!last || last.inside) return parseNamedBindings(last, from, left[0]?.text === 'type')
    const isWhole = right.length > 0 || findTokenIndex(clause, '*') >= 0
    return [[last.text, { from, names: from ? (isWhole ? [] : ['default']) : listWords(right) }]]
  })
  for (const [name, link] of links) scope.imports.set(name, link)
  return links.map(([name]) => name)
}

function addExportToScope(scope: DeclarationScope, tokens: SyntaxTokens, isDefault: boolean): void {
  const [first, second, third] = tokens.slice(tokens[0]?.text === 'type' ? 1 : 0)
  const from = findModuleSpecifier(tokens)
  if (isDefault || first?.text === '=')
    scope.exports.set(isDefault ? 'default' : EXPORT_ASSIGNMENT_NAME, { names: listWords(tokens) })
  else if (first?.text === '{')
    for (const [name, link] of parseNamedBindings(first, from, tokens[0]?.text === 'type'))
      scope.exports.set(name, link)
  else if (from && second?.text === 'as' && third) scope.exports.set(third.text, { from, names: [] })
  else if (from) scope.starExports.push(from)
}

function findOrAddSymbol(scope: DeclarationScope, token: SyntaxToken, name = token.text): DeclaredSymbol {
  return getOrCreate(scope.symbols, name, () => ({ name, token, scope, declarations: [] }))
}

/** This function returns the names that a statement declares, or undefined if it is no declaration. */
function addDeclarationToScope(
  scope: DeclarationScope,
  tokens: SyntaxTokens,
  modifiers: readonly string[],
): string[] | undefined {
  const [keyword, ...rest] = tokens.slice(tokens[1]?.text === 'enum' ? 1 : 0)
  const [first] = rest
  if (!keyword || !first) return undefined
  const kind = keyword.text
  const plain = { isAbstract: modifiers.includes('abstract'), typeParameters: [], bases: [] }
  if (kind === 'global' || (kind === 'module' && !isWordToken(first))) {
    scope.augmentations.push(...rest)
    return []
  }
  if (kind === 'namespace' || kind === 'module') {
    let inner = scope
    for (const name of rest.filter(isWordToken)) {
      if (inner !== scope) inner.exports.set(name.text, { names: [name.text] })
      const symbol = findOrAddSymbol(inner, name)
      symbol.namespace ??= createEmptyScope(scope.path, symbol)
      inner = symbol.namespace
    }
    parseStatementsIntoScope(inner, rest.at(-1)?.inside ?? [])
    return [first.text]
  }
  if (kind === 'const' || kind === 'let' || kind === 'var')
    return splitTokens(rest, ',').flatMap(([name, ...type]) => {
      if (name)
        findOrAddSymbol(scope, name).declarations.push({ ...plain, kind: 'const', body: parseTypeAnnotation(type) })
      return name?.text ?? []
    })

  const isNamed = isWordToken(first) && !/^(extends|implements)$/.test(first.text)
  const after = rest.slice(isNamed ? 1 : 0)
  const typeParameters = parseTypeParameters(after[0])
  let declaration: Declaration
  if (kind === 'function') declaration = { ...plain, kind, body: after }
  else if (kind === 'type' && isNamed)
    declaration = { ...plain, kind, typeParameters, body: splitAtFirstToken(after, '=')[1] }
  else if (kind === 'class' || kind === 'interface' || kind === 'enum') {
    const [head] = splitAtFirstToken(after.slice(0, -1), 'implements')
    const bases = splitTokens(splitAtFirstToken(head, 'extends')[1], ',')
    declaration = { ...plain, kind, typeParameters, bases, body: after.at(-1)?.inside ?? [] }
  } else return undefined
  const symbol = findOrAddSymbol(scope, first, isNamed ? first.text : 'default')
  symbol.declarations.push(declaration)
  return [symbol.name]
}
