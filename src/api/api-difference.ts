import type { JsonObject } from '../primitives/objects.ts'
import type { ApiMessage } from './breaking-change-messages.ts'

export interface PackageFiles {
  manifest: JsonObject
  paths: ReadonlySet<string>
  /** The map holds scripts, declarations and manifests, except any that were too large to keep in memory. */
  contents: ReadonlyMap<string, Buffer>
}

/** Only a certain breaking change is a "finding". A false alarm is worse than a miss, so the rest are "doubts". */
export type ApiDifference = ApiMessage & { isFinding: boolean }

export const createCertainApiBreak = (message: ApiMessage): ApiDifference => ({ ...message, isFinding: true })
export const createPossibleApiBreak = (message: ApiMessage): ApiDifference => ({ ...message, isFinding: false })

/** For example, the subpath `./utils` of widget gives `widget/utils`. */
export function convertSubpathToImportPath({ manifest }: PackageFiles, subpath: string): string {
  return `${manifest.name}${subpath.slice(1)}`
}

export function isFileUnchanged(old: PackageFiles, current: PackageFiles, path: string): boolean {
  const bytes = old.contents.get(path)
  return !!bytes && !!current.contents.get(path)?.equals(bytes)
}

export function groupDifferencesIgnoringField<T extends ApiDifference>(
  field: string,
  verdicts: readonly T[],
): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>()
  for (const verdict of verdicts) {
    const key = JSON.stringify({ ...verdict, [field]: undefined })
    const group = groups.get(key)
    if (group) group.push(verdict)
    else groups.set(key, [verdict])
  }
  return [...groups.values()]
}
