import type { Context } from '../context/context.ts'
import { compareManifests } from './bin-and-engines.ts'
import { compareExportedNames } from './exported-names.ts'
import { compareImportPaths, listPublicSubpaths } from './import-paths.ts'
import { formatApiMessage } from './messages.ts'
import { compareTypes } from './types/compare.ts'
import { type ApiVerdict, groupVerdictsIgnoringField, type PackageFiles } from './verdict.ts'

/** We keep at most this many bytes of each tarball in memory. Files that no longer fit are not compared. */
const MEMORY_LIMIT = 256 * 1024 ** 2

/** The filter picks the scripts, declarations and manifests of one tarball, until they fill the memory limit. */
export function createSourceFileFilter(): (path: string, size: number) => boolean {
  let room = MEMORY_LIMIT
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
  const types = await compareTypes(context, pkg, [old, current], subpaths)
  const known = new Set(names.map(getLostExportKey))
  const verdicts = [
    ...compareManifests(old.manifest, current.manifest),
    ...mergeAcrossImportPaths([...compareImportPaths(old, current), ...names]),
    ...types.filter((one) => !getLostExportKey(one) || !known.has(getLostExportKey(one))),
  ]
  const texts = (isFinding: boolean): string[] => [
    ...new Set(verdicts.filter((one) => one.isFinding === isFinding).map(formatApiMessage)),
  ]
  return { findings: texts(true), notCompared: texts(false) }
}

/** exported-names.ts and types/ can both find that an export is gone. This key lets us report it once. */
function getLostExportKey(verdict: ApiVerdict): string | undefined {
  if (verdict.code === 'styleChanged') return verdict.entry
  const isGone =
    verdict.code === 'exportGone' || (verdict.code === 'typeChanged' && verdict.difference.code === 'notValue')
  return isGone ? `${verdict.entry} ${verdict.name}` : undefined
}

/** Messages that say the same of several import paths become one, as when a whole package turns into ESM. */
function mergeAcrossImportPaths(verdicts: readonly ApiVerdict[]): ApiVerdict[] {
  return groupVerdictsIgnoringField('entry', verdicts).map((group) => {
    const [, ...others] = new Set(group.flatMap((one) => ('entry' in one ? one.entry : [])))
    return { ...group[0], others }
  })
}
