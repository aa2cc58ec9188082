// The comparison of types starts here, at each export, both as a value and as a type.

import {
  type DeclarationFiles,
  hasDeclarationKind,
  isMarkedInternal,
  isTypeSymbol,
  isValueSymbol,
} from '../syntax/modules.ts'
import type { DeclaredSymbol } from '../syntax/scopes.ts'
import { printTokens } from '../syntax/tokens.ts'
import { type ApiVerdict, makeDoubt, makeFinding } from '../verdict.ts'
import { getSymbolLocation, getSymbolType, getTypeParameters } from './parse-type.ts'
import type { RouteFromExport } from './route.ts'
import { compareTypeConstraints, pairTypeParameters } from './type-parameters.ts'
import type { TypeWalk } from './walk.ts'

type OldAndNewDeclarations = readonly [old: DeclarationFiles, current: DeclarationFiles]

/** This function queues one import path's exports for comparison, and returns the changes that are clear at once. */
export function compareDeclaredExports(
  walk: TypeWalk,
  versions: OldAndNewDeclarations,
  entry: string,
  from: string,
  to: string,
): ApiVerdict[] {
  const [old, current] = versions
  const files = [old.parseFile(from), current.parseFile(to)] as const
  const before = old.resolveExportAssignment(files[0])
  const after = current.resolveExportAssignment(files[1])
  const verdicts: ApiVerdict[] = []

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
      else if (counterpart) verdicts.push(makeDoubt({ code: 'typeMovedOut', ...args }))
      // Only a namespace's lost types are reported here. exported-names.ts finds a file's lost exports, and objects.ts
      // finds a namespace's lost values.
      else if (
        one !== files[0] &&
        (!isValueSymbol(inner) || old.isTypeOnly(one, name)) &&
        walk.isFirstVisit(`gone ${inner.token.id}`)
      )
        verdicts.push(
          other.namespace?.starExports.some((star) => !star.startsWith('.'))
            ? makeDoubt({ code: 'typeNotFound', ...args })
            : makeFinding({ code: 'exportGone', ...args }),
        )
    }
  }
  if (typeof before === 'object' && typeof after === 'object') visit(before, after, [])
  else if (!before && !after) visit(...files, [])
  else if (before !== after) verdicts.push(makeDoubt({ code: 'styleChanged', entry }))
  return verdicts
}

function compareExportAsType(
  walk: TypeWalk,
  [old, current]: OldAndNewDeclarations,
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
    [getSymbolLocation(old, before), had],
    [getSymbolLocation(current, after), has],
  )
  compareTypeConstraints(walk, generic, route)
}

/** `declare global` and `declare module` blocks are compared only as text, and additions to them are no change. */
export function compareAugmentations([old, current]: OldAndNewDeclarations): ApiVerdict[] {
  const listAugmentationWords = ({ scope }: DeclaredSymbol): string[] =>
    printTokens(scope.augmentations).match(/[\w$]+|[^\s,;]/g) ?? []
  return [...old.files].flatMap(([path, file]) => {
    const before = listAugmentationWords(file)
    if (before.length === 0) return []
    const candidates = current.packageFiles.paths.has(path) ? [current.parseFile(path)] : [...current.files.values()]
    const kept = candidates
      .flatMap(listAugmentationWords)
      .reduce((count, word) => count + Number(word === before[count]), 0)
    return kept < before.length ? makeDoubt({ code: 'augmentationChanged', file: path }) : []
  })
}
