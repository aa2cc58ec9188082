import type { Context } from '../context/context.ts'
import { alikeButFor, type Shipment, type Verdict } from './comparison.ts'
import { compareEntries, publicSubpaths } from './entries.ts'
import { compareManifests } from './manifests.ts'
import { textOf } from './messages.ts'
import { compareNames } from './names.ts'
import { compareTypes } from './types/compare.ts'

/** For each package. What is past it is not compared. */
const MEMORY_LIMIT = 256 * 1024 ** 2

/** Chooses the files of one tarball that a comparison reads. */
export function sourcePicker(): (path: string, size: number) => boolean {
  let room = MEMORY_LIMIT
  return (path, size) => {
    if (size > room || !/\.[cm]?[jt]s$|\/package\.json$/.test(path)) return false
    room -= size
    return true
  }
}

/** Compares two versions of the package that lives in `dir`, and runs the code of neither. */
export async function compareApi(
  context: Context,
  pkg: { name: string; dir: string },
  old: Shipment,
  current: Shipment,
): Promise<{ findings: string[]; notCompared: string[] }> {
  const subpaths = publicSubpaths(old)
  const names = subpaths.flatMap((subpath) => compareNames(old, current, subpath))
  const types = await compareTypes(context, pkg, [old, current], subpaths)
  const known = new Set(names.map(lossOf))
  const verdicts = [
    ...compareManifests(old.manifest, current.manifest),
    ...acrossPaths([...compareEntries(old, current), ...names]),
    ...types.filter((one) => !lossOf(one) || !known.has(lossOf(one))),
  ]
  const texts = (isFinding: boolean): string[] => [
    ...new Set(verdicts.filter((one) => one.isFinding === isFinding).map(textOf)),
  ]
  return { findings: texts(true), notCompared: texts(false) }
}

/** A key for what both the lexer and the walk can find to be lost, so that it is said once. */
function lossOf(verdict: Verdict): string | undefined {
  if (verdict.code === 'styleChanged') return verdict.entry
  const isGone =
    verdict.code === 'exportGone' || (verdict.code === 'typeChanged' && verdict.difference.code === 'notValue')
  return isGone ? `${verdict.entry} ${verdict.name}` : undefined
}

/** Makes one verdict of those that say the same of several entries, as when a whole package turns into ESM. */
function acrossPaths(verdicts: readonly Verdict[]): Verdict[] {
  return alikeButFor('entry', verdicts).map((group) => {
    const [, ...others] = new Set(group.flatMap((one) => ('entry' in one ? one.entry : [])))
    return { ...group[0], others }
  })
}
