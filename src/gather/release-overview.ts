import { getForgeIfAuthenticated, type Services } from '../connect/services.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { groupTagsByPackage } from '../plan/history/version-tags.ts'
import { fetchVersionTags, listRemoteRefs, type RemoteSnapshot } from './remote.ts'
import type { StagedDraft } from './staged-drafts.ts'
import { type EvidenceWithRecords, readEvidence } from './version-states.ts'

/** The state of every release, for commands such as `yank` that are about a named version and not about HEAD. */
export interface ReleaseOverview {
  services: Services
  snapshot: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>
  evidence: EvidenceWithRecords
  stagedDrafts: ReadonlyMap<string, StagedDraft>
}

/** The registry data and draft release pages come as promises, since only the caller knows which failures to ignore. */
export async function readReleaseOverview(
  services: Services,
  readingMetadata: Promise<ReadonlyMap<string, RegistryMetadata>>,
  readingDrafts: Promise<ReadonlyMap<string, StagedDraft>>,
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
  return { services, snapshot, evidence: await readEvidence(services, sources), stagedDrafts: drafts }
}
