import type { Context } from '../context/context.ts'
import { alikeButFor, type Shipment, type Verdict } from './comparison.ts'
import { compareEntries, publicSubpaths } from './entries.ts'
import { compareManifests } from './manifests.ts'
import { textOf } from './messages.ts'
import { compareNames } from './names.ts'
import { compareTypes } from './types/compare.ts'

/** This limit is for each tarball. Files that no longer fit in it are not compared. */
const MEMORY_LIMIT = 256 * 1024 ** 2

/** The filter picks the scripts, declarations and manifests of one tarball, until they fill the memory limit. */
export function sourcePicker(): (path: string, size: number) => boolean {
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
  old: Shipment,
  current: Shipment,
): Promise<{ findings: string[]; notCompared: string[] }> {
  const subpaths = publicSubpaths(old)
  const names = subpaths.flatMap((subpath) => compareNames(old, current, subpath))
  const types = await compareTypes(context, pkg, [old, current], subpaths)
  const known = new Set(names.map(getLostExportKey))
  const verdicts = [
    ...compareManifests(old.manifest, current.manifest),
    ...mergeAcrossImportPaths([...compareEntries(old, current), ...names]),
    ...types.filter((one) => !getLostExportKey(one) || !known.has(getLostExportKey(one))),
  ]
  const texts = (isFinding: boolean): string[] => [
    ...new Set(verdicts.filter((one) => one.isFinding === isFinding).map(textOf)),
  ]
  return { findings: texts(true), notCompared: texts(false) }
}

/** The comparisons of names and of types can both find that an export is gone. This key lets us report it once. */
function getLostExportKey(verdict: Verdict): string | undefined {
  if (verdict.code === 'styleChanged') return verdict.entry
  const isGone =
    verdict.code === 'exportGone' || (verdict.code === 'typeChanged' && verdict.difference.code === 'notValue')
  return isGone ? `${verdict.entry} ${verdict.name}` : undefined
}

/** Verdicts that say the same of several import paths become one, as when a whole package turns into ESM. */
function mergeAcrossImportPaths(verdicts: readonly Verdict[]): Verdict[] {
  return alikeButFor('entry', verdicts).map((group) => {
    const [, ...others] = new Set(group.flatMap((one) => ('entry' in one ? one.entry : [])))
    return { ...group[0], others }
  })
}
