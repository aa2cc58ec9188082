// `promote` writes to the registry before anything else, so that a refusal by npm leaves the version as it was.

import type { Services } from '../../connect/services.ts'
import { retryWriteUnlessStored } from '../../context/timeouts-and-retries.ts'
import { deprecateVersions } from '../../npm/deprecate.ts'
import { isDeprecated } from '../../plan/state/version-state.ts'
import { fail } from '../../problems/problem.ts'
import type { InspectedVersion } from '../version-state-for-yank-and-promote.ts'
import { planDistTagMove, type YankOrPromoteAction } from '../yank-or-promote-action.ts'

export async function planPromotionRegistryWrites(
  services: Services,
  { pkg, tag, label, metadata, distTags }: InspectedVersion,
  distTag: string | undefined,
): Promise<YankOrPromoteAction[]> {
  const { context, npm, registries } = services
  const { version } = tag.version
  const registry = await registries.resolve(pkg)
  const writes: YankOrPromoteAction[] = []
  const wasDeprecated = isDeprecated(metadata, version)
  if (wasDeprecated) {
    const isStored = async (): Promise<boolean> => !isDeprecated(await registries.readMetadata(pkg), version)
    const apply = () => retryWriteUnlessStored(context, () => deprecateVersions(npm, registry, [version], ''), isStored)
    writes.push({ description: `Remove the deprecation of ${label}`, apply })
  }
  if (distTag && distTags.get(distTag) !== version) writes.push(planDistTagMove(services, pkg, distTag, version))
  // Trusted publishing can move a dist-tag, and cannot change a deprecation.
  if (writes.length > 0 && !registry.hasToken && (wasDeprecated || !npm.hasOidc)) {
    const fix = 'Run npm login or set NPM_TOKEN, then run this again.'
    fail('npm_auth_not_setup', `There is no npm token to promote ${label} with.`, fix, { name: pkg.name })
  }
  return writes
}
