import type { Context } from '../context/context.ts'
import { acrossPaths, type Shipment, type Verdict } from './comparison.ts'
import { compareEntries, publicSubpaths } from './entries.ts'
import { compareManifests } from './manifests.ts'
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
  { name, dir }: { name: string; dir: string },
  old: Shipment,
  current: Shipment,
): Promise<{ findings: string[]; notCompared: string[] }> {
  const subpaths = publicSubpaths(old)
  const names = subpaths.flatMap((subpath) => compareNames(old, current, subpath))
  const types = await compareTypes(context, { name, dir }, [old, current], subpaths)
  // An export that the scripts have lost needs no second word about its declaration.
  const gone = new Set(names.map(({ text }) => text))
  const verdicts: Verdict[] = [
    ...compareManifests(old.manifest, current.manifest),
    ...acrossPaths(name, [...compareEntries(old, current), ...names]),
    ...types.filter(({ text }) => !gone.has(text.replace(/ has changed .*: it is no longer a value$/, ' is gone'))),
  ]
  const texts = (isFinding: boolean): string[] => [
    ...new Set(verdicts.filter((one) => one.isFinding === isFinding).map(({ text }) => text)),
  ]
  return { findings: texts(true), notCompared: texts(false) }
}
