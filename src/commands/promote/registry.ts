// `promote` writes to the registry before anything else, so that a refusal by npm leaves the version as it was.

import type { Services } from '../../connect/services.ts'
import { writing } from '../../context/retry.ts'
import { deprecate } from '../../npm/writes.ts'
import { isDeprecated } from '../../plan/state/state.ts'
import { fail } from '../../problems/problem.ts'
import { type Action, planDistTagMove } from '../planned-write.ts'
import type { Subject } from '../yank/subject.ts'

export async function planRegistryWrites(
  services: Services,
  { pkg, tag, label, metadata, distTags }: Subject,
  distTag: string | undefined,
): Promise<Action[]> {
  const { context, npm, registries } = services
  const [{ version }, registry] = [tag.version, await registries.of(pkg)]
  const actions: Action[] = []
  const wasDeprecated = isDeprecated(metadata, version)
  if (wasDeprecated) {
    const isStored = async (): Promise<boolean> => !isDeprecated(await registries.metadataOf(pkg), version)
    const apply = () => writing(context, () => deprecate(npm, registry, [version], ''), isStored)
    actions.push({ description: `Remove the deprecation of ${label}`, apply })
  }
  if (distTag && distTags.get(distTag) !== version) actions.push(planDistTagMove(services, pkg, distTag, version))
  // Trusted publishing can move a dist-tag, and cannot change a deprecation.
  if (actions.length > 0 && !registry.hasToken && (wasDeprecated || !npm.hasOidc)) {
    const fix = 'Run npm login or set NPM_TOKEN, then run this again.'
    fail('npm_auth_not_setup', `There is no npm token to promote ${label} with.`, fix, { name: pkg.name })
  }
  return actions
}
