// `status`, `log` and `check` work from local git. They also ask the remote and the registry for the state of each
// version, and go on without it if there is no answer.

import { getForgeIfAuthenticated, reconnectServices, type Services } from '../connect/services.ts'
import { stopIfInterrupted, warn } from '../context/context.ts'
import { getTimeLimitMs } from '../context/timeouts-and-retries.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { groupTagsByPackage } from '../plan/history/version-tags.ts'
import { listPackagesInScope } from '../plan/versions/releases.ts'
import { createProblem, Failure, getErrorMessage } from '../problems/problem.ts'
import { correctHistoryByEvidence, createLastStablesLookup, readHistory } from './history.ts'
import type { LocalFacts } from './local-facts.ts'
import { readClaims } from './progress-records.ts'
import { listRemoteRefs } from './remote.ts'
import { tryReadStagedDrafts } from './staged-drafts.ts'
import { readEvidence } from './version-states.ts'

const REMOTE_TIMEOUT_MS = 5000

/** Adds whether each tagged version is really published. If the remote cannot be reached, we assume that all are. */
export async function addRemoteStatesIfReachable(local: LocalFacts): Promise<LocalFacts & { hasStates: boolean }> {
  const { context } = local.checkout
  try {
    return { ...(await addRemoteStates(local)), hasStates: true }
  } catch (error) {
    stopIfInterrupted(context)
    if (!(error instanceof Failure)) throw error
    const summary = `Could not ask the remote what has become of the releases, so each tag is taken for a published version. ${explainReadFailure(error)}`
    warn(context, createProblem('git_failed', summary, 'Run this again when it can be reached.'))
    return { ...local, hasStates: false }
  }
}

function explainReadFailure(error: unknown): string {
  return error instanceof Failure && error.code === 'interrupted'
    ? 'It did not answer in time.'
    : getErrorMessage(error)
}

/** Returns git, git host and npm clients that never retry, never prompt, and give up after a few seconds. */
function connectWithShortTimeout({ checkout }: LocalFacts): Promise<Services> {
  const { context } = checkout
  const deadline = AbortSignal.timeout(Math.min(REMOTE_TIMEOUT_MS, getTimeLimitMs(context)))
  const signal = context.signal ? AbortSignal.any([context.signal, deadline]) : deadline
  return reconnectServices(checkout, { signal, skipsRetries: true, withTerminal: undefined })
}

async function addRemoteStates(local: LocalFacts): Promise<LocalFacts> {
  const { checkout, facts } = local
  const { context, project } = checkout
  const first = await connectWithShortTimeout(local)
  const [refs, metadata] = await Promise.all([
    listRemoteRefs(first),
    first.registries.readAllMetadata(listPackagesInScope(project)).catch(explainReadFailure),
  ])
  if (typeof metadata === 'string') {
    const summary = `Could not ask the registry, so the states are as the last release command left them. ${metadata}`
    warn(context, createProblem('registry_failed', summary))
  }
  const metadataByName = typeof metadata === 'string' ? new Map<string, RegistryMetadata>() : metadata

  const services = await connectWithShortTimeout(local)
  const tags = await reconcileTags(services, local, refs)
  const isSame = tags.size === checkout.localTags.size && [...tags.keys()].every((name) => checkout.localTags.has(name))
  const historyByTags = isSame ? facts.history : await readHistory(checkout, tags, 'last-stable')
  const forge = await getForgeIfAuthenticated(services)
  const all = new Map([...tags, ...refs.tags])
  const lacksStable = historyByTags.pkgHistories.some(
    ({ pkg, lastStable }) =>
      lastStable && metadataByName.get(pkg.name)?.versions.has(lastStable.version.version) === false,
  )
  const evidence = await readEvidence(services, {
    refs: { ...refs, tags: all },
    packages: project.packages,
    tagsOf: groupTagsByPackage(all, project.packages),
    metadataByName,
    getLastStables: createLastStablesLookup(historyByTags),
    line: facts.target.line,
    drafts: await tryReadStagedDrafts(lacksStable ? forge : undefined),
    forge,
  })
  warn(context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const history = await correctHistoryByEvidence(checkout, historyByTags, 'last-stable', { evidence })
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !project.chosen || pkg === project.chosen)
  return { ...local, facts: { ...facts, ...evidence, history }, pkgHistories }
}

/** Adds the remote's tags of local commits to the local tags, and drops dripip's tags that the remote has deleted. */
async function reconcileTags(
  services: Services,
  { checkout, facts }: LocalFacts,
  refs: RemoteRefs,
): Promise<RemoteRefs['tags']> {
  const { localTags } = checkout
  const unpushed = [...localTags.keys()].filter((name) => !refs.tags.has(name))
  const withdrawn = await readClaims(services, { ...refs, tags: localTags }, unpushed)
  const unfetched = [...refs.tags].filter(
    ([name, { commit }]) => !localTags.has(name) && facts.history.graph.has(commit),
  )
  return new Map([...[...localTags].filter(([name]) => !withdrawn.has(name)), ...unfetched])
}
