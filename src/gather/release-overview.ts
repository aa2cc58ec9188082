import { getForgeIfAuthenticated, type Services } from '../connect/services.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import { groupTagsByPackage } from '../plan/history/parse-version-tags.ts'
import type { StagedVersionDraftPage } from './fetch-staged-draft-pages.ts'
import { fetchVersionTags, listRemoteRefs, type RemoteSnapshot } from './fetch-tags-and-track-branch-tip.ts'
import { type EvidenceWithRecords, readVersionStateEvidence } from './fetch-version-state-evidence.ts'

/** The state of every release, for commands such as `yank` that are about a named version and not about HEAD. */
export interface ReleaseOverview {
  services: Services
  snapshot: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>
  evidence: EvidenceWithRecords
  stagedDrafts: ReadonlyMap<string, StagedVersionDraftPage>
}

/** The registry data and draft release pages come as promises, since only the caller knows which failures to ignore. */
export async function readReleaseOverview(
  services: Services,
  readingMetadata: Promise<ReadonlyMap<string, RegistryMetadata>>,
  readingDrafts: Promise<ReadonlyMap<string, StagedVersionDraftPage>>,
): Promise<ReleaseOverview> {
  const { context, project } = services
  const [refs, metadataByName, drafts] = await Promise.all([
    runWithRetries(context, () => listRemoteRefs(services)),
    readingMetadata,
    readingDrafts,
  ])
  const snapshot = { refs, tagsOf: groupTagsByPackage(refs.tags, project.packages) }
  await fetchVersionTags(services, snapshot)
  const forge = await getForgeIfAuthenticated(services)
  const sources = { ...snapshot, packages: project.packages, metadataByName, drafts, forge }
  return { services, snapshot, evidence: await readVersionStateEvidence(services, sources), stagedDrafts: drafts }
}
