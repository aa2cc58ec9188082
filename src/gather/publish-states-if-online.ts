// `status`, `log` and `check` work from local git. They also ask the remote and the registry for the state of each
// version, and go on without it if there is no answer.

import { getForgeIfAuthenticated, reconnectServices, type Services } from '../connect/services.ts'
import { stopIfInterrupted, warn } from '../context/context.ts'
import { getNetworkTimeoutMs } from '../context/timeouts-and-retries.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import { groupTagsByPackage } from '../plan/history/parse-version-tags.ts'
import { listPackagesCommandMayRelease } from '../plan/versions/plan-releases.ts'
import { createProblem, Failure, getErrorMessage } from '../problems/problem.ts'
import { createLastStablesLookup, readHistory, rereadHistoryIfReleasesUnfinished } from './assemble-project-history.ts'
import { readDripipTagMessages } from './fetch-progress-records-and-tag-messages.ts'
import { tryReadStagedDraftPages } from './fetch-staged-draft-pages.ts'
import { listRemoteRefs } from './fetch-tags-and-track-branch-tip.ts'
import { readVersionStateEvidence } from './fetch-version-state-evidence.ts'
import type { LocalFacts } from './local-facts.ts'

const OPTIONAL_REMOTE_READ_TIMEOUT_MS = 5000

/** Adds whether each tagged version is really published. If the remote cannot be reached, we assume that all are. */
export async function addPublishStatesIfOnline(local: LocalFacts): Promise<LocalFacts & { hasStates: boolean }> {
  const { context } = local.checkout
  try {
    return { ...(await addPublishStates(local)), hasStates: true }
  } catch (error) {
    stopIfInterrupted(context)
    if (!(error instanceof Failure)) throw error
    const summary = `Could not ask the remote what has become of the releases, so each tag is taken for a published version. ${describeTimeoutOrError(error)}`
    warn(context, createProblem('git_failed', summary, 'Run this again when it can be reached.'))
    return { ...local, hasStates: false }
  }
}

function describeTimeoutOrError(error: unknown): string {
  return error instanceof Failure && error.code === 'interrupted'
    ? 'It did not answer in time.'
    : getErrorMessage(error)
}

/** Returns git, git host and npm clients that never retry, never prompt, and give up after a few seconds. */
function connectWithShortTimeout({ checkout }: LocalFacts): Promise<Services> {
  const { context } = checkout
  const deadline = AbortSignal.timeout(Math.min(OPTIONAL_REMOTE_READ_TIMEOUT_MS, getNetworkTimeoutMs(context)))
  const signal = context.signal ? AbortSignal.any([context.signal, deadline]) : deadline
  return reconnectServices(checkout, { signal, skipsRetries: true, withTerminal: undefined })
}

async function addPublishStates(local: LocalFacts): Promise<LocalFacts> {
  const { checkout, facts } = local
  const { context, project } = checkout
  const first = await connectWithShortTimeout(local)
  const [refs, metadata] = await Promise.all([
    listRemoteRefs(first),
    first.registries.readAllMetadata(listPackagesCommandMayRelease(project)).catch(describeTimeoutOrError),
  ])
  if (typeof metadata === 'string') {
    const summary = `Could not ask the registry, so the states are as the last release command left them. ${metadata}`
    warn(context, createProblem('registry_failed', summary))
  }
  const metadataByName = typeof metadata === 'string' ? new Map<string, RegistryMetadata>() : metadata

  const services = await connectWithShortTimeout(local)
  const tags = await mergeLocalAndRemoteTags(services, local, refs)
  const isSame = tags.size === checkout.localTags.size && [...tags.keys()].every((name) => checkout.localTags.has(name))
  const historyByTags = isSame ? facts.history : await readHistory(checkout, tags, 'last-stable')
  const forge = await getForgeIfAuthenticated(services)
  const all = new Map([...tags, ...refs.tags])
  const lacksStable = historyByTags.pkgHistories.some(
    ({ pkg, lastStable }) =>
      lastStable && metadataByName.get(pkg.name)?.versions.has(lastStable.version.version) === false,
  )
  const evidence = await readVersionStateEvidence(services, {
    refs: { ...refs, tags: all },
    packages: project.packages,
    tagsOf: groupTagsByPackage(all, project.packages),
    metadataByName,
    getLastStables: createLastStablesLookup(historyByTags),
    line: facts.target.line,
    drafts: await tryReadStagedDraftPages(lacksStable ? forge : undefined),
    forge,
  })
  warn(context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const history = await rereadHistoryIfReleasesUnfinished(checkout, historyByTags, 'last-stable', { evidence })
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !project.chosen || pkg === project.chosen)
  return { ...local, facts: { ...facts, ...evidence, history }, pkgHistories }
}

/** Adds the remote's tags of local commits to the local tags, and drops dripip's tags that the remote has deleted. */
async function mergeLocalAndRemoteTags(
  services: Services,
  { checkout, facts }: LocalFacts,
  refs: RemoteRefs,
): Promise<RemoteRefs['tags']> {
  const { localTags } = checkout
  const unpushed = [...localTags.keys()].filter((name) => !refs.tags.has(name))
  const withdrawn = await readDripipTagMessages(services, { ...refs, tags: localTags }, unpushed)
  const unfetched = [...refs.tags].filter(
    ([name, { commit }]) => !localTags.has(name) && facts.history.graph.has(commit),
  )
  return new Map([...[...localTags].filter(([name]) => !withdrawn.has(name)), ...unfetched])
}
