// The writes that npm must agree to. They come first, so that a refusal leaves the version as it was.

import type { Services } from '../../connect/services.ts'
import { writing } from '../../context/retry.ts'
import { setDistTag } from '../../npm/dist-tags.ts'
import { readDistTags } from '../../npm/metadata.ts'
import { deprecate } from '../../npm/writes.ts'
import { isDeprecated } from '../../plan/state/state.ts'
import { fail } from '../../problems/problem.ts'
import type { Action, Subject } from '../yank/subject.ts'

export async function planRegistryWrites(
  { context, npm, registries }: Services,
  { pkg, tag, label, metadata, distTags }: Subject,
  distTag: string | undefined,
): Promise<Action[]> {
  const [{ version }, registry] = [tag.version, await registries.of(pkg)]
  const actions: Action[] = []
  const wasDeprecated = isDeprecated(metadata, version)
  if (wasDeprecated) {
    const isStored = async (): Promise<boolean> => !isDeprecated(await registries.metadataOf(pkg), version)
    const apply = () => writing(context, () => deprecate(npm, registry, [version], ''), isStored)
    actions.push({ description: `Remove the deprecation of ${label}`, apply })
  }
  if (distTag && distTags.get(distTag) !== version) {
    const isStored = async (): Promise<boolean> => (await readDistTags(npm, registry)).get(distTag) === version
    const apply = () => writing(context, () => setDistTag(npm, registry, distTag, version), isStored)
    actions.push({ description: `Point the dist-tag ${distTag} of ${pkg.name} at ${version}`, apply })
  }
  // Trusted publishing can move a dist-tag, and cannot change a deprecation.
  if (actions.length > 0 && !registry.hasToken && (wasDeprecated || !npm.hasOidc)) {
    const fix = 'Run npm login or set NPM_TOKEN, then run this again.'
    fail('npm_auth_not_setup', `There is no npm token to promote ${label} with.`, fix, { name: pkg.name })
  }
  return actions
}
