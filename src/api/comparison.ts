import type { JsonObject } from '../primitives/objects.ts'
import type { Message } from './messages.ts'

/** A package's files, as far as they are known. */
export interface Shipment {
  manifest: JsonObject
  paths: ReadonlySet<string>
  /** Its scripts, declarations and manifests, less any that were too large to keep. */
  contents: ReadonlyMap<string, Buffer>
}

/** A false alarm is worse than a miss, so whatever is in doubt is not a finding. */
export type Verdict = Message & { isFinding: boolean }

export const finding = (message: Message): Verdict => ({ ...message, isFinding: true })
export const doubt = (message: Message): Verdict => ({ ...message, isFinding: false })

/** `widget/utils` for the subpath `./utils`. */
export function specifierOf({ manifest }: Shipment, subpath: string): string {
  return `${manifest.name}${subpath.slice(1)}`
}

/** Whether a file is the same in both versions, byte for byte. */
export function isKept(old: Shipment, current: Shipment, path: string): boolean {
  const bytes = old.contents.get(path)
  return !!bytes && !!current.contents.get(path)?.equals(bytes)
}

/** The verdicts that differ only in `field`, in the order in which each group first appears. */
export function alikeButFor<T extends Verdict>(field: string, verdicts: readonly T[]): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>()
  for (const verdict of verdicts) {
    const key = JSON.stringify({ ...verdict, [field]: undefined })
    const group = groups.get(key)
    if (group) group.push(verdict)
    else groups.set(key, [verdict])
  }
  return [...groups.values()]
}
