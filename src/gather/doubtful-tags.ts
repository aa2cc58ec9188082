import type { Services } from '../connect/services.ts'
import type { RemoteRefs } from '../git/remote.ts'
import { filesWith } from '../git/repository.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import type { Facts } from '../plan/facts.ts'
import type { History } from '../plan/history/package-history.ts'
import { sharesTags } from '../plan/history/product.ts'
import { PLAIN_SHAPES } from '../project/tag-shapes.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import { readClaims } from './records.ts'

/**
 * When the registry lacks the last stable, its tag may belong to another package. This reads what settles that: which
 * tags dripip pushed, and which other package.json files dripip releases. Otherwise it starts no git process.
 */
export async function readDoubtfulTags(
  services: Services,
  refs: RemoteRefs,
  { pkgHistories }: History,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
): Promise<Pick<Facts, 'claimedTags' | 'neighbours'>> {
  const { git, project } = services
  const unlisted = pkgHistories.flatMap(({ pkg, lastStable }) => {
    const isMissing = lastStable && metadataByName.get(pkg.name)?.versions.has(lastStable.version.version) === false
    return isMissing && (lastStable.source !== 'own' || sharesTags(pkg)) ? lastStable.name : []
  })
  const [only] = project.members.length === 0 ? pkgHistories : []
  const isFirst =
    only &&
    only.tags.stables.length > 0 &&
    PLAIN_SHAPES.includes(only.shape) &&
    metadataByName.get(only.pkg.name)?.versions.size === 0
  const [claims, files] = await Promise.all([
    readClaims(services, refs, unlisted),
    isFirst ? filesWith(git, `"${PLACEHOLDER}"`, 'package.json') : [],
  ])
  return { claimedTags: new Set(claims.keys()), neighbours: files.filter((file) => file !== project.root.file) }
}
