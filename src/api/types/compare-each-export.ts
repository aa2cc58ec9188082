// The comparison of types starts here, at each export, both as a value and as a type.

import { type ApiDifference, createCertainApiBreak, createPossibleApiBreak } from '../api-difference.ts'
import type { DeclaredSymbol } from '../syntax/parse-statements.ts'
import {
  type DeclarationFiles,
  hasDeclarationKind,
  isMarkedInternal,
  isTypeSymbol,
  isValueSymbol,
} from '../syntax/resolve-names-across-files.ts'
import { printTokens } from '../syntax/tokenize.ts'
import { compareTypeConstraints, pairTypeParameters } from './compare-type-parameters.ts'
import type { TypeWalk } from './comparison-queue.ts'
import { getSymbolScope, getSymbolType, getTypeParameters } from './parse-type.ts'
import type { RouteFromExport } from './path-direction-and-certainty.ts'

type OldAndNewResolvers = readonly [old: DeclarationFiles, current: DeclarationFiles]

/** This function queues one import path's exports for comparison, and returns the changes that are clear at once. */
export function compareDeclaredExports(
  walk: TypeWalk,
  versions: OldAndNewResolvers,
  entry: string,
  from: string,
  to: string,
): ApiDifference[] {
  const [old, current] = versions
  const files = [old.parseFile(from), current.parseFile(to)] as const
  const before = old.resolveExportAssignment(files[0])
  const after = current.resolveExportAssignment(files[1])
  const verdicts: ApiDifference[] = []

  const visit = (
    one: DeclaredSymbol,
    other: DeclaredSymbol,
    names: readonly string[],
    owners?: [DeclaredSymbol, DeclaredSymbol],
  ): void => {
    const name = names.at(-1) ?? ''
    const hadValue = isValueSymbol(one) && !(owners && old.isTypeOnly(owners[0], name))
    const hasValue = isValueSymbol(other) && !(owners && current.isTypeOnly(owners[1], name))
    if (!walk.isFirstVisit(`export ${one.token.id} ${other.token.id} ${hadValue} ${hasValue}`)) return
    const route: RouteFromExport = {
      start: { entry, name: names.join('.') },
      path: [],
      direction: 'out',
      certainty: 'sure',
    }
    if (one !== files[0] && hadValue && hasValue)
      walk.compare(getSymbolType(old, one, 'value'), getSymbolType(current, other, 'value'), { ...route, role: 'made' })
    // Old types often declare a value that the JavaScript never had, so losing one is no certain break.
    else if (hadValue && one.declarations.length > 0)
      walk.report(route, one.token.id, { code: 'notValue' }, { isSure: false })
    if (isTypeSymbol(one)) compareExportAsType(walk, versions, one, other, route)
    for (const name of one.namespace ? old.listExports(one.namespace).keys() : []) {
      const inner = old.resolveExport(one, name)
      const counterpart = current.resolveExport(other, name)
      if (name.startsWith('_') || typeof inner !== 'object' || isMarkedInternal(inner)) continue
      const args = { entry, name: [...names, name].join('.') }
      if (typeof counterpart === 'object') visit(inner, counterpart, [...names, name], [one, other])
      else if (counterpart) verdicts.push(createPossibleApiBreak({ code: 'typeMovedOut', ...args }))
      // Only a namespace's lost types are reported here. compare-exported-names.ts finds a file's lost exports, and objects.ts
      // finds a namespace's lost values.
      else if (
        one !== files[0] &&
        (!isValueSymbol(inner) || old.isTypeOnly(one, name)) &&
        walk.isFirstVisit(`gone ${inner.token.id}`)
      )
        verdicts.push(
          other.namespace?.starExports.some((star) => !star.startsWith('.'))
            ? createPossibleApiBreak({ code: 'typeNotFound', ...args })
            : createCertainApiBreak({ code: 'exportGone', ...args }),
        )
    }
  }
  if (typeof before === 'object' && typeof after === 'object') visit(before, after, [])
  else if (!before && !after) visit(...files, [])
  else if (before !== after) verdicts.push(createPossibleApiBreak({ code: 'styleChanged', entry }))
  return verdicts
}

function compareExportAsType(
  walk: TypeWalk,
  [old, current]: OldAndNewResolvers,
  before: DeclaredSymbol,
  after: DeclaredSymbol,
  route: RouteFromExport,
): void {
  const cause = before.token.id
  if (!isTypeSymbol(after)) {
    walk.report(route, cause, { code: 'notType' })
    return
  }
  const pair = [getSymbolType(old, before, 'declared'), getSymbolType(current, after, 'declared')] as const
  if (hasDeclarationKind(before, 'class', 'enum')) walk.compare(...pair, { ...route, role: 'made' })
  else walk.compareBothWays(...pair, route, 'named')
  const had = getTypeParameters(before)
  const has = getTypeParameters(after)
  const countRequired = (list: typeof had): number => list.filter(({ fallback }) => fallback.length === 0).length
  const lost = had[has.length]
  if (countRequired(has) > countRequired(had)) walk.report(route, cause, { code: 'typeParameterRequired' })
  else if (lost) walk.report(route, cause, { code: 'typeParameterLost', name: lost.name })
  const generic = pairTypeParameters(
    `export ${cause}`,
    [getSymbolScope(old, before), had],
    [getSymbolScope(current, after), has],
  )
  compareTypeConstraints(walk, generic, route)
}

/** `declare global` and `declare module` blocks are compared only as text, and additions to them are no change. */
export function compareGlobalAndModuleAugmentations([old, current]: OldAndNewResolvers): ApiDifference[] {
  const listAugmentationWords = ({ scope }: DeclaredSymbol): string[] =>
    printTokens(scope.augmentations).match(/[\w$]+|[^\s,;]/g) ?? []
  return [...old.files].flatMap(([path, file]) => {
    const before = listAugmentationWords(file)
    if (before.length === 0) return []
    const candidates = current.packageFiles.paths.has(path) ? [current.parseFile(path)] : [...current.files.values()]
    const kept = candidates
      .flatMap(listAugmentationWords)
      .reduce((count, word) => count + Number(word === before[count]), 0)
    return kept < before.length ? createPossibleApiBreak({ code: 'augmentationChanged', file: path }) : []
  })
}
