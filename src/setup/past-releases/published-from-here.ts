import type { Services } from '../../connect/services.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { getManifestStableVersion } from '../../plan/history/parse-version-tags.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { asObject, asString } from '../migration/read-config-file.ts'
import type { PastReleases } from './past-releases.ts'

/** Whether the registry's package came from this repository. A name such as "docs" is often someone else's. */
export function isPublishedFromThisRepository(
  { project, forge }: Services,
  { graph }: Pick<PastReleases, 'graph'>,
  { json }: Manifest,
  metadata: RegistryMetadata | undefined,
): boolean {
  if (!metadata?.versions.size) return false
  if ([...metadata.versions.values()].some(({ gitHead }) => gitHead && graph.has(gitHead))) return true
  const theirs = parseRepositoryNameWithoutOwner(metadata.repository)
  const ours = [json.repository, project.root.json.repository, forge?.repository].map(parseRepositoryNameWithoutOwner)
  return theirs ? ours.includes(theirs) : !getManifestStableVersion(json) || metadata.versions.has(String(json.version))
}

/** Returns a repository's name without its owner, so that a project still matches after it moves to another owner. */
function parseRepositoryNameWithoutOwner(repository: unknown): string | undefined {
  const address = asString(repository) ?? asString(asObject(repository).url)
  return address
    ?.replace(/(\/(tree|blob)\/.*|#.*|\.git|\/)$/, '')
    .split(/[/:]/)
    .at(-1)
    ?.toLowerCase()
}
