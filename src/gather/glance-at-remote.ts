// `status`, `log` and `check` work from local git. They also ask the remote and the registry for the state of each
// version, and go on without it if there is no answer.

import { forgeWithToken, reconnect, type Services } from '../connect/services.ts'
import { stopIfInterrupted, warn } from '../context/context.ts'
import { timeLimitMs } from '../context/retry.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { sortTags } from '../plan/history/version-tags.ts'
import { packagesInScope } from '../plan/versions/releases.ts'
import { Failure, messageOf, problem } from '../problems/problem.ts'
import { readEvidence } from './evidence.ts'
import { applyEvidence, lastStablesIn, readHistory } from './history.ts'
import type { Local } from './local-facts.ts'
import { readClaims } from './records.ts'
import { listRefs } from './remote.ts'
import { readWaitingPagesIfAble } from './waiting-pages.ts'

const REMOTE_TIMEOUT_MS = 5000

/** If the remote cannot be reached, `hasStates` is false and every version tag counts as published. */
export async function glanceAtRemote(local: Local): Promise<Local & { hasStates: boolean }> {
  const { context } = local.checkout
  try {
    return { ...(await addRemoteStates(local)), hasStates: true }
  } catch (error) {
    stopIfInterrupted(context)
    if (!(error instanceof Failure)) throw error
    const summary = `Could not ask the remote what has become of the releases, so each tag is taken for a published version. ${explainReadFailure(error)}`
    warn(context, problem('git_failed', summary, 'Run this again when it can be reached.'))
    return { ...local, hasStates: false }
  }
}

function explainReadFailure(error: unknown): string {
  return error instanceof Failure && error.code === 'interrupted' ? 'It did not answer in time.' : messageOf(error)
}

/** The returned services never retry, never prompt, and give up after a few seconds. */
function connectWithShortTimeout({ checkout }: Local): Promise<Services> {
  const { context } = checkout
  const deadline = AbortSignal.timeout(Math.min(REMOTE_TIMEOUT_MS, timeLimitMs(context)))
  const signal = context.signal ? AbortSignal.any([context.signal, deadline]) : deadline
  return reconnect(checkout, { signal, isHurried: true, withTerminal: undefined })
}

async function addRemoteStates(local: Local): Promise<Local> {
  const { checkout, facts } = local
  const { context, project } = checkout
  const first = await connectWithShortTimeout(local)
  const [refs, metadata] = await Promise.all([
    listRefs(first),
    first.registries.metadataOfAll(packagesInScope(project)).catch(explainReadFailure),
  ])
  if (typeof metadata === 'string') {
    const summary = `Could not ask the registry, so the states are as the last release command left them. ${metadata}`
    warn(context, problem('registry_failed', summary))
  }
  const metadataByName = typeof metadata === 'string' ? new Map<string, RegistryMetadata>() : metadata

  const services = await connectWithShortTimeout(local)
  const tags = await reconcileTags(services, local, refs)
  const isSame = tags.size === checkout.localTags.size && [...tags.keys()].every((name) => checkout.localTags.has(name))
  const historyByTags = isSame ? facts.history : await readHistory(checkout, tags, 'last-stable')
  const forge = await forgeWithToken(services)
  const all = new Map([...tags, ...refs.tags])
  const lacksStable = historyByTags.pkgHistories.some(
    ({ pkg, lastStable }) =>
      lastStable && metadataByName.get(pkg.name)?.versions.has(lastStable.version.version) === false,
  )
  const evidence = await readEvidence(services, {
    refs: { ...refs, tags: all },
    packages: project.packages,
    tagsOf: sortTags(all, project.packages),
    metadataByName,
    lastStablesOf: lastStablesIn(historyByTags),
    line: facts.target.line,
    drafts: await readWaitingPagesIfAble(lacksStable ? forge : undefined),
    forge,
  })
  warn(context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const history = await applyEvidence(checkout, historyByTags, 'last-stable', { evidence })
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !project.chosen || pkg === project.chosen)
  return { ...local, facts: { ...facts, ...evidence, history }, pkgHistories }
}

/**
 * Returns the local tags, plus the unfetched tags of local commits, minus dripip's version tags that the remote has
 * deleted.
 */
async function reconcileTags(
  services: Services,
  { checkout, facts }: Local,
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
