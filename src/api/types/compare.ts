// The old and the new declarations are walked side by side from each export, keeping track of whether the package or
// its user supplies each value. That direction decides whether a difference is a break. tsc is asked only whether one
// small type fits another.

import type { Context } from '../../context/context.ts'
import { objectIn } from '../../primitives/objects.ts'
import { withScratchFolder } from '../../system/files.ts'
import { doubt, isKept, type Shipment, specifierOf, type Verdict } from '../comparison.ts'
import { LOADERS } from '../entries.ts'
import { isTypeScript, resolveEntry } from '../resolve.ts'
import { Modules } from '../syntax/modules.ts'
import { findCompiler, typeCheck } from '../tsc.ts'
import { withoutAmbientModule } from './ambient.ts'
import { compareAugmentations, compareEntry } from './exports.ts'
import { Questionnaire } from './questions.ts'
import { structural } from './structural.ts'
import { judge, tellingChanges } from './verdicts.ts'
import { Walk } from './walk.ts'

function findSubpathDeclarations(packageFiles: Shipment, subpath: string): string | undefined {
  return LOADERS.map((loader) => resolveEntry(packageFiles, subpath, [...loader, 'types'])).find(Boolean)
}

/** These paths are safe to write to, since `readTarball` refuses any that leaves the package's folder. */
function prepareFilesForTsc(
  folder: string,
  { contents }: Shipment,
  appendices: ReadonlyMap<string, string>,
): [string, string][] {
  return [...contents].flatMap(([path, bytes]): [string, string][] => {
    const target = `${folder}/${path}`
    // The version is removed, since tsc takes two folders with one name and version for the same package.
    if (/(^|\/)package\.json$/.test(path))
      return [[target, JSON.stringify({ ...objectIn(bytes.toString()), version: undefined })]]
    if (!isTypeScript(path)) return []
    return [[target, (path.includes('.d.') ? structural(bytes.toString()) : bytes) + (appendices.get(path) ?? '')]]
  })
}

export async function compareTypes(
  context: Context,
  { name, dir }: { name: string; dir: string },
  [old, current]: readonly [Shipment, Shipment],
  subpaths: readonly string[],
): Promise<Verdict[]> {
  const entries = subpaths.flatMap((subpath) => {
    const [from, to] = [findSubpathDeclarations(old, subpath), findSubpathDeclarations(current, subpath)]
    return from && to ? { entry: specifierOf(old, subpath), from, to } : []
  })
  const isSame = [...old.paths].every((path) => !isTypeScript(path) || isKept(old, current, path))
  if (entries.every(({ from, to }) => isSame && from === to)) return []
  const compiler = findCompiler(dir)
  if (!compiler) return [doubt({ code: 'noCompiler' })]

  const versions = [new Modules(withoutAmbientModule(old)), new Modules(withoutAmbientModule(current))] as const
  const walk = new Walk()
  const verdicts = entries.flatMap(({ entry, from, to }) => compareEntry(walk, versions, entry, from, to))
  if (!walk.run()) verdicts.push(doubt({ code: 'tooManyTypes' }))
  const changes = tellingChanges(walk)
  const questionnaire = new Questionnaire()
  for (const { question, route } of changes)
    for (const one of [question, route.overload?.question]) if (one) questionnaire.ask(one)

  // tsc must also read each file that we have parsed, since our own parser accepts invalid syntax.
  const copies = versions.map((modules, side) => ({ modules, folder: `${side ? 'new' : 'old'}/node_modules/${name}` }))
  const files = copies.flatMap(({ modules, folder }) =>
    prepareFilesForTsc(folder, modules.shipment, questionnaire.appendices(modules)),
  )
  const roots = copies.flatMap(({ modules, folder }) => [...modules.files.keys()].map((path) => `${folder}/${path}`))
  const answers = await withScratchFolder((scratch) =>
    typeCheck(context, compiler, scratch, { files: new Map(files), roots }, questionnaire.lines),
  )
  if (answers === 'unreadable') return [doubt({ code: 'compilerFailed' })]
  if (answers === 'late') verdicts.push(doubt({ code: 'compilerLate' }))
  const judged = judge(changes, (question) => {
    const line = questionnaire.ask(question)
    return answers === 'late' || line === undefined ? undefined : answers[line]
  })
  return [...verdicts, ...judged, ...compareAugmentations(versions)]
}
