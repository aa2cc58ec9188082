import type { Services } from '../connect/services.ts'
import { retryWriteUnlessStored } from '../context/timeouts-and-retries.ts'
import { readDistTagsWithNpm } from '../npm/fetch-packument.ts'
import { setDistTag } from '../npm/set-dist-tag.ts'
import type { YankRecord } from '../plan/state/progress-and-yank-record-formats.ts'
import type { Package } from '../project/read-project.ts'

/** One change that `yank` or `promote` will make. A change that is already made is not planned again. */
export interface YankOrPromoteAction {
  description: string
  /** Makes the change. Resolves to false if it gave a warning instead. */
  apply: () => Promise<unknown>
  /** How this action marks the version as yanked: by deprecating it on npm, or by a notice on its release page. */
  yankMark?: YankRecord['marks'][number] | undefined
  deletedTag?: string
}

export function planDistTagMove(
  { context, npm, registries }: Services,
  pkg: Package,
  name: string,
  version: string,
): YankOrPromoteAction {
  const apply = async (): Promise<void> => {
    const registry = await registries.resolve(pkg)
    const isStored = async (): Promise<boolean> => (await readDistTagsWithNpm(npm, registry)).get(name) === version
    await retryWriteUnlessStored(context, () => setDistTag(npm, registry, name, version), isStored)
  }
  return { description: `Point the dist-tag ${name} of ${pkg.name} at ${version}`, apply }
}
