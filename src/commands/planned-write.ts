import type { Services } from '../connect/services.ts'
import { writing } from '../context/retry.ts'
import { setDistTag } from '../npm/dist-tags.ts'
import { readDistTags } from '../npm/metadata.ts'
import type { YankRecord } from '../plan/state/record.ts'
import type { Package } from '../project/project.ts'

/** A write that is planned. Planning changes nothing, and leaves out what is done already. */
export interface Action {
  description: string
  /** Gives false if it only warned. */
  apply: () => Promise<unknown>
  /** What it leaves for a person to undo. */
  mark?: YankRecord['marks'][number] | undefined
  /** The tag that it deletes. */
  deletes?: string
}

export function planDistTagMove(
  { context, npm, registries }: Services,
  pkg: Package,
  name: string,
  version: string,
): Action {
  const apply = async (): Promise<void> => {
    const registry = await registries.of(pkg)
    const isStored = async (): Promise<boolean> => (await readDistTags(npm, registry)).get(name) === version
    await writing(context, () => setDistTag(npm, registry, name, version), isStored)
  }
  return { description: `Point the dist-tag ${name} of ${pkg.name} at ${version}`, apply }
}
