import type { Services } from '../connect/services.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { findFilesContainingText } from '../git/query-checkout.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import type { ProjectHistory } from '../plan/history/package-history.ts'
import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import { PLAIN_TAG_TEMPLATES } from '../project/tag-templates.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import { readDripipTagMessages } from './fetch-progress-records-and-tag-messages.ts'

/**
 * If the registry lacks a package's last stable, that git tag may be another package's. Only then do we ask git which
 * tags dripip pushed, and which other package.json files in the repository dripip releases.
 */
export async function readSignsOfAnotherPackagesTags(
  services: Services,
  refs: RemoteRefs,
  { pkgHistories }: ProjectHistory,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
): Promise<Pick<PlanningFacts, 'claimedTags' | 'neighbours'>> {
  const { git, project } = services
  const unlisted = pkgHistories.flatMap(({ pkg, lastStable }) => {
    const isMissing = lastStable && metadataByName.get(pkg.name)?.versions.has(lastStable.version.version) === false
    return isMissing && (lastStable.source !== 'own' || isProductMember(pkg)) ? lastStable.name : []
  })
  const [only] = project.members.length === 0 ? pkgHistories : []
  const isFirst =
    only &&
    only.tags.stables.length > 0 &&
    PLAIN_TAG_TEMPLATES.includes(only.shape) &&
    metadataByName.get(only.pkg.name)?.versions.size === 0
  const [claims, files] = await Promise.all([
    readDripipTagMessages(services, refs, unlisted),
    isFirst ? findFilesContainingText(git, `"${PLACEHOLDER_VERSION}"`, 'package.json') : [],
  ])
  return { claimedTags: new Set(claims.keys()), neighbours: files.filter((file) => file !== project.root.file) }
}
