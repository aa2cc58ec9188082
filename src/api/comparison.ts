import type { JsonObject } from '../primitives/objects.ts'
import { count } from '../primitives/text.ts'

const MOST_PATHS_SHOWN = 3

/** A package's files, as far as they are known. */
export interface Shipment {
  manifest: JsonObject
  paths: ReadonlySet<string>
  /** Its scripts, declarations and manifests, less any that were too large to keep. */
  contents: ReadonlyMap<string, Buffer>
}

/** A false alarm is worse than a miss, so whatever is in doubt is not a finding. */
export interface Verdict {
  isFinding: boolean
  /** A sentence with no full stop, which names the export. */
  text: string
}

export const finding = (text: string): Verdict => ({ isFinding: true, text })
export const doubt = (text: string): Verdict => ({ isFinding: false, text })

/** `widget/utils` for the subpath `./utils`. */
export function specifierOf({ manifest }: Shipment, subpath: string): string {
  return `"${manifest.name}${subpath.slice(1)}"`
}

/** Whether a file is the same in both versions, byte for byte. */
export function isKept(old: Shipment, current: Shipment, path: string): boolean {
  const bytes = old.contents.get(path)
  return !!bytes && !!current.contents.get(path)?.equals(bytes)
}

/** Makes one verdict of those that say the same of several paths, as when a whole package turns into ESM. */
export function acrossPaths(name: string, verdicts: readonly Verdict[]): Verdict[] {
  const groups = new Map<string, { isFinding: boolean; around: string[]; paths: Set<string> }>()
  for (const { isFinding, text } of verdicts) {
    const path = text.startsWith('The path')
      ? undefined
      : text.match(/"[^"]*"/g)?.findLast((one) => one === `"${name}"` || one.startsWith(`"${name}/`))
    const at = path ? text.lastIndexOf(path) : text.length
    const around = [text.slice(0, at), text.slice(at + (path?.length ?? 0))]
    const group = groups.get(around.join('\n')) ?? { isFinding, around, paths: new Set<string>() }
    groups.set(around.join('\n'), group)
    group.paths.add(path ?? '')
  }
  return [...groups.values()].map(({ isFinding, around, paths: [first = '', ...rest] }) => {
    const others = rest.length > MOST_PATHS_SHOWN ? count(rest.length, 'more path') : rest.join(', ')
    return { isFinding, text: around.join(others ? `${first} (and ${others})` : first) }
  })
}
