import type { Services } from '../../connect/services.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import { getManifestStableVersion } from '../../plan/history/version-tags.ts'
import type { Manifest } from '../../project/manifest.ts'
import { asObject, asString } from '../migration/tool-config.ts'
import type { PastReleases } from './past-releases.ts'

/** Whether the registry's package came from this repository. A name such as "docs" is often someone else's. */
export function isPublishedFromHere(
  { project, forge }: Services,
  { graph }: Pick<PastReleases, 'graph'>,
  { json }: Manifest,
  metadata: RegistryMetadata | undefined,
): boolean {
  if (!metadata?.versions.size) return false
  if ([...metadata.versions.values()].some(({ gitHead }) => gitHead && graph.has(gitHead))) return true
  const theirs = readRepositoryName(metadata.repository)
  const ours = [json.repository, project.root.json.repository, forge?.repository].map(readRepositoryName)
  return theirs ? ours.includes(theirs) : !getManifestStableVersion(json) || metadata.versions.has(String(json.version))
}

/** Returns a repository's name without its owner, so that a project still matches after it moves to another owner. */
function readRepositoryName(repository: unknown): string | undefined {
  const address = asString(repository) ?? asString(asObject(repository).url)
  return address
    ?.replace(/(\/(tree|blob)\/.*|#.*|\.git|\/)$/, '')
    .split(/[/:]/)
    .at(-1)
    ?.toLowerCase()
}
