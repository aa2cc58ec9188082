// The comparison of types starts here, at each export, both as a value and as a type.

import { doubt, finding, type Verdict } from '../comparison.ts'
import { hasKind, isInternal, isType, isValue, type Modules } from '../syntax/modules.ts'
import type { Entity } from '../syntax/scopes.ts'
import { spell } from '../syntax/tokens.ts'
import type { Route } from './route.ts'
import { placeOf, typeOfEntity, typeParametersIn } from './shapes.ts'
import { compareConstraints, pairTypeParameters } from './signatures.ts'
import type { Walk } from './walk.ts'

type OldAndNewDeclarations = readonly [old: Modules, current: Modules]

/**
 * This function queues the exports of one import path on `walk`, and returns the verdicts that need no further work.
 */
export function compareEntry(
  walk: Walk,
  versions: OldAndNewDeclarations,
  entry: string,
  from: string,
  to: string,
): Verdict[] {
  const [old, current] = versions
  const files = [old.file(from), current.file(to)] as const
  const [before, after] = [old.assigned(files[0]), current.assigned(files[1])]
  const verdicts: Verdict[] = []

  const visit = (one: Entity, other: Entity, names: readonly string[], owners?: [Entity, Entity]): void => {
    const name = names.at(-1) ?? ''
    const hadValue = isValue(one) && !(owners && old.isTypeOnly(owners[0], name))
    const hasValue = isValue(other) && !(owners && current.isTypeOnly(owners[1], name))
    if (!walk.isFirst(`export ${one.token.id} ${other.token.id} ${hadValue} ${hasValue}`)) return
    const route: Route = { start: { entry, name: names.join('.') }, path: [], way: 'out', trust: 'sure' }
    if (one !== files[0] && hadValue && hasValue)
      walk.compare(typeOfEntity(old, one, 'value'), typeOfEntity(current, other, 'value'), { ...route, role: 'made' })
    // Old declarations often claim a value that the JavaScript never had. The comparison of names finds a real loss.
    else if (hadValue && one.declarations.length > 0)
      walk.report(route, one.token.id, { code: 'notValue' }, { isSure: false })
    if (isType(one)) compareExportAsType(walk, versions, one, other, route)
    for (const name of one.namespace ? old.exportsOf(one.namespace).keys() : []) {
      const [inner, counterpart] = [old.exported(one, name), current.exported(other, name)]
      if (name.startsWith('_') || typeof inner !== 'object' || isInternal(inner)) continue
      const args = { entry, name: [...names, name].join('.') }
      if (typeof counterpart === 'object') visit(inner, counterpart, [...names, name], [one, other])
      else if (counterpart) verdicts.push(doubt({ code: 'typeMovedOut', ...args }))
      // Only a namespace's lost types are reported here. The comparison of names finds a file's lost exports, and the
      // comparison of members finds a namespace's lost values.
      else if (
        one !== files[0] &&
        (!isValue(inner) || old.isTypeOnly(one, name)) &&
        walk.isFirst(`gone ${inner.token.id}`)
      )
        verdicts.push(
          other.namespace?.stars.some((star) => !star.startsWith('.'))
            ? doubt({ code: 'typeNotFound', ...args })
            : finding({ code: 'exportGone', ...args }),
        )
    }
  }
  if (typeof before === 'object' && typeof after === 'object') visit(before, after, [])
  else if (!before && !after) visit(...files, [])
  else if (before !== after) verdicts.push(doubt({ code: 'styleChanged', entry }))
  return verdicts
}

function compareExportAsType(
  walk: Walk,
  [old, current]: OldAndNewDeclarations,
  before: Entity,
  after: Entity,
  route: Route,
): void {
  const cause = before.token.id
  if (!isType(after)) {
    walk.report(route, cause, { code: 'notType' })
    return
  }
  const pair = [typeOfEntity(old, before, 'declared'), typeOfEntity(current, after, 'declared')] as const
  if (hasKind(before, 'class', 'enum')) walk.compare(...pair, { ...route, role: 'made' })
  else walk.compareBothWays(...pair, route, 'named')
  const [had, has] = [typeParametersIn(before), typeParametersIn(after)]
  const countRequired = (list: typeof had): number => list.filter(({ fallback }) => fallback.length === 0).length
  const lost = had[has.length]
  if (countRequired(has) > countRequired(had)) walk.report(route, cause, { code: 'typeParameterRequired' })
  else if (lost) walk.report(route, cause, { code: 'typeParameterLost', name: lost.name })
  const generic = pairTypeParameters(`export ${cause}`, [placeOf(old, before), had], [placeOf(current, after), has])
  compareConstraints(walk, generic, route)
}

/** `declare global` and `declare module` blocks are compared only as text. A block that has only grown passes. */
export function compareAugmentations([old, current]: OldAndNewDeclarations): Verdict[] {
  const listAugmentationWords = ({ scope }: Entity): string[] =>
    spell(scope.augmentations).match(/[\w$]+|[^\s,;]/g) ?? []
  return [...old.files].flatMap(([path, file]) => {
    const before = listAugmentationWords(file)
    if (before.length === 0) return []
    const candidates = current.shipment.paths.has(path) ? [current.file(path)] : [...current.files.values()]
    const kept = candidates
      .flatMap(listAugmentationWords)
      .reduce((count, word) => count + Number(word === before[count]), 0)
    return kept < before.length ? doubt({ code: 'augmentationChanged', file: path }) : []
  })
}
