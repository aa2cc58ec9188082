// We compare the old and the new type of each export, and note whether the package or its user supplies each value.
// That decides whether a difference is a breaking change. tsc is asked only whether one small type fits another.

import type { Context } from '../../context/context.ts'
import { parseJsonObject } from '../../primitives/objects.ts'
import { withScratchFolder } from '../../system/files.ts'
import {
  type ApiDifference,
  convertSubpathToImportPath,
  createPossibleApiBreak,
  isFileUnchanged,
  type PackageFiles,
} from '../api-difference.ts'
import { NODE_CONDITION_SETS } from '../compare-import-paths.ts'
import { isTypeScriptFile, resolveSubpath } from '../resolve-import-to-file.ts'
import { findInstalledTsc, typeCheckLines } from '../run-tsc.ts'
import { DeclarationFiles } from '../syntax/resolve-names-across-files.ts'
import { compareDeclaredExports, compareGlobalAndModuleAugmentations } from './compare-each-export.ts'
import { TypeWalk } from './comparison-queue.ts'
import { classifyTypeChangesAsBreakingOrPossible, dropOrDowngradeFalseAlarms } from './decide-if-breaking.ts'
import { removeNominalTyping } from './remove-nominal-typing.ts'
import { convertAmbientModuleToNamespace } from './unwrap-declare-module.ts'
import { AssignabilityProbeWriter } from './write-assignability-probes.ts'

function findDeclarationFileOfSubpath(packageFiles: PackageFiles, subpath: string): string | undefined {
  return NODE_CONDITION_SETS.map((loader) => resolveSubpath(packageFiles, subpath, [...loader, 'types'])).find(Boolean)
}

/** The paths in `contents` are safe to write to, since `readTarball` refuses any that leaves the package's folder. */
function prepareFilesForTsc(
  folder: string,
  { contents }: PackageFiles,
  appendices: ReadonlyMap<string, string>,
): [string, string][] {
  return [...contents].flatMap(([path, bytes]): [string, string][] => {
    const target = `${folder}/${path}`
    // tsc would compare nothing if both copies had one name and version, so the version is removed.
    if (/(^|\/)package\.json$/.test(path))
      return [[target, JSON.stringify({ ...parseJsonObject(bytes.toString()), version: undefined })]]
    if (!isTypeScriptFile(path)) return []
    const text = path.includes('.d.') ? removeNominalTyping(bytes.toString()) : bytes.toString()
    return [[target, text + (appendices.get(path) ?? '')]]
  })
}

export async function compareExportedTypes(
  context: Context,
  { name, dir }: { name: string; dir: string },
  [old, current]: readonly [PackageFiles, PackageFiles],
  subpaths: readonly string[],
): Promise<ApiDifference[]> {
  const entries = subpaths.flatMap((subpath) => {
    const from = findDeclarationFileOfSubpath(old, subpath)
    const to = findDeclarationFileOfSubpath(current, subpath)
    return from && to ? { entry: convertSubpathToImportPath(old, subpath), from, to } : []
  })
  const isSame = [...old.paths].every((path) => !isTypeScriptFile(path) || isFileUnchanged(old, current, path))
  if (entries.every(({ from, to }) => isSame && from === to)) return []
  const compiler = findInstalledTsc(dir)
  if (!compiler) return [createPossibleApiBreak({ code: 'noCompiler' })]

  const versions = [
    new DeclarationFiles(convertAmbientModuleToNamespace(old)),
    new DeclarationFiles(convertAmbientModuleToNamespace(current)),
  ] as const
  const walk = new TypeWalk()
  const verdicts = entries.flatMap(({ entry, from, to }) => compareDeclaredExports(walk, versions, entry, from, to))
  if (!walk.run()) verdicts.push(createPossibleApiBreak({ code: 'tooManyTypes' }))
  const changes = dropOrDowngradeFalseAlarms(walk)
  const writer = new AssignabilityProbeWriter()
  for (const { question, route } of changes)
    for (const one of [question, route.overload?.question]) if (one) writer.ask(one)

  // tsc must also read each file that we have parsed, since our own parser accepts invalid syntax.
  const copies = versions.map((modules, side) => ({ modules, folder: `${side ? 'new' : 'old'}/node_modules/${name}` }))
  const files = copies.flatMap(({ modules, folder }) =>
    prepareFilesForTsc(folder, modules.packageFiles, writer.buildAppendices(modules)),
  )
  const roots = copies.flatMap(({ modules, folder }) => [...modules.files.keys()].map((path) => `${folder}/${path}`))
  const answers = await withScratchFolder((scratch) =>
    typeCheckLines(context, compiler, scratch, { files: new Map(files), roots }, writer.lines),
  )
  if (answers === 'unreadable') return [createPossibleApiBreak({ code: 'compilerFailed' })]
  if (answers === 'late') verdicts.push(createPossibleApiBreak({ code: 'compilerLate' }))
  const judged = classifyTypeChangesAsBreakingOrPossible(changes, (question) => {
    const line = writer.ask(question)
    return answers === 'late' || line === undefined ? undefined : answers[line]
  })
  return [...verdicts, ...judged, ...compareGlobalAndModuleAugmentations(versions)]
}
