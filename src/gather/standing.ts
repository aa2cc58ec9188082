import type { Services } from '../connect/services.ts'
import { forgeWithToken } from '../connect/services.ts'
import { retrying } from '../context/retry.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { sortTags } from '../plan/history/version-tags.ts'
import { type Ledger, readEvidence } from './evidence.ts'
import { fetchTags, listRefs, type RemoteSnapshot } from './remote.ts'
import type { WaitingPage } from './waiting-pages.ts'

/** The state of every release, for commands such as `yank` that are about a named version and not about HEAD. */
export interface Standing {
  services: Services
  snapshot: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>
  ledger: Ledger
  waitingPages: ReadonlyMap<string, WaitingPage>
}

/** The caller starts reading the metadata and the drafts, since only the caller knows which failures it can ignore. */
export async function readStanding(
  services: Services,
  readingMetadata: Promise<ReadonlyMap<string, RegistryMetadata>>,
  readingDrafts: Promise<ReadonlyMap<string, WaitingPage>>,
): Promise<Standing> {
  const { context, project } = services
  const [refs, metadataByName, drafts] = await Promise.all([
    retrying(context, () => listRefs(services)),
    readingMetadata,
    readingDrafts,
  ])
  const snapshot = { refs, tagsOf: sortTags(refs.tags, project.packages) }
  await fetchTags(services, snapshot)
  const forge = await forgeWithToken(services)
  const sources = { ...snapshot, packages: project.packages, metadataByName, drafts, forge }
  return { services, snapshot, ledger: await readEvidence(services, sources), waitingPages: drafts }
}
