import type { Services } from '../connect/services.ts'
import { writing } from '../context/retry.ts'
import { setDistTag } from '../npm/dist-tags.ts'
import { readDistTags } from '../npm/metadata.ts'
import type { YankRecord } from '../plan/state/record.ts'
import type { Package } from '../project/project.ts'

/**
 * One change that `yank` or `promote` will make. Planning writes nothing, and leaves out the changes that are already
 * made.
 */
export interface Action {
  description: string
  /** Makes the change. Resolves to false if it gave a warning instead. */
  apply: () => Promise<unknown>
  /** The deprecation or notice that this write leaves, which a person removes to undo the yank. */
  mark?: YankRecord['marks'][number] | undefined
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
