import type { Context } from '../context/context.ts'
import { type ApiDifference, groupDifferencesIgnoringField, type PackageFiles } from './api-difference.ts'
import { formatApiMessage } from './breaking-change-messages.ts'
import { compareBinAndEngines } from './compare-bin-and-engines.ts'
import { compareExportedNames } from './compare-exported-names.ts'
import { compareImportPaths, listPublicSubpaths } from './compare-import-paths.ts'
import { compareExportedTypes } from './types/run-type-comparison.ts'

/** We keep at most this many bytes of each tarball in memory. Files that no longer fit are not compared. */
const MAX_SOURCE_BYTES_IN_MEMORY = 256 * 1024 ** 2

/** The filter picks the scripts, declarations and manifests of one tarball, until they fill the memory limit. */
export function createSourceFileFilter(): (path: string, size: number) => boolean {
  let room = MAX_SOURCE_BYTES_IN_MEMORY
  return (path, size) => {
    if (size > room || !/\.[cm]?[jt]s$|\/package\.json$/.test(path)) return false
    room -= size
    return true
  }
}

/** The comparison runs no code of either version. `pkg.dir` is where the search for the project's tsc starts. */
export async function compareApi(
  context: Context,
  pkg: { name: string; dir: string },
  old: PackageFiles,
  current: PackageFiles,
): Promise<{ findings: string[]; notCompared: string[] }> {
  const subpaths = listPublicSubpaths(old)
  const names = subpaths.flatMap((subpath) => compareExportedNames(old, current, subpath))
  const types = await compareExportedTypes(context, pkg, [old, current], subpaths)
  const known = new Set(names.map(getLostExportKey))
  const verdicts = [
    ...compareBinAndEngines(old.manifest, current.manifest),
    ...mergeSameMessagesAcrossImportPaths([...compareImportPaths(old, current), ...names]),
    ...types.filter((one) => !getLostExportKey(one) || !known.has(getLostExportKey(one))),
  ]
  const texts = (isFinding: boolean): string[] => [
    ...new Set(verdicts.filter((one) => one.isFinding === isFinding).map(formatApiMessage)),
  ]
  return { findings: texts(true), notCompared: texts(false) }
}

/** compare-exported-names.ts and types/ can both find that an export is gone. This key lets us report it once. */
function getLostExportKey(verdict: ApiDifference): string | undefined {
  if (verdict.code === 'styleChanged') return verdict.entry
  const isGone =
    verdict.code === 'exportGone' || (verdict.code === 'typeChanged' && verdict.difference.code === 'notValue')
  return isGone ? `${verdict.entry} ${verdict.name}` : undefined
}

/** Messages that say the same of several import paths become one, as when a whole package turns into ESM. */
function mergeSameMessagesAcrossImportPaths(verdicts: readonly ApiDifference[]): ApiDifference[] {
  return groupDifferencesIgnoringField('entry', verdicts).map((group) => {
    const [, ...others] = new Set(group.flatMap((one) => ('entry' in one ? one.entry : [])))
    return { ...group[0], others }
  })
}
