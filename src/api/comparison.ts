import type { JsonObject } from '../primitives/objects.ts'
import type { Message } from './messages.ts'

export interface Shipment {
  manifest: JsonObject
  paths: ReadonlySet<string>
  /** The map holds scripts, declarations and manifests, except any that were too large to keep in memory. */
  contents: ReadonlyMap<string, Buffer>
}

/** A finding is a certain break. A false alarm is worse than a miss, so a change that is in doubt is no finding. */
export type Verdict = Message & { isFinding: boolean }

export const finding = (message: Message): Verdict => ({ ...message, isFinding: true })
export const doubt = (message: Message): Verdict => ({ ...message, isFinding: false })

/** For example, the subpath `./utils` of widget gives `widget/utils`. */
export function specifierOf({ manifest }: Shipment, subpath: string): string {
  return `${manifest.name}${subpath.slice(1)}`
}

export function isKept(old: Shipment, current: Shipment, path: string): boolean {
  const bytes = old.contents.get(path)
  return !!bytes && !!current.contents.get(path)?.equals(bytes)
}

/** Groups keep the order in which each first appears. */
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
