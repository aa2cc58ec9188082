import { branchSettings, isMonorepo } from '../connect/checkout.ts'
import { unlessUnreadable } from '../connect/registries.ts'
import type { Services } from '../connect/services.ts'
import { forgeWithToken } from '../connect/services.ts'
import { warn } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import { branchRef } from '../git/git.ts'
import { readReached } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import { changedFiles } from '../git/repository.ts'
import type { CurrentBranch } from '../plan/checks/branch.ts'
import type { Facts } from '../plan/facts.ts'
import { roleOf, type Target, withChannel } from '../plan/history/branch-roles.ts'
import { packagesInScope } from '../plan/versions/releases.ts'
import { shortSha } from '../primitives/text.ts'
import { problem } from '../problems/problem.ts'
import type { AnyReleaseOptions } from '../public/option-table.ts'
import type { Problem } from '../public/problem.ts'
import type { VersionState } from '../public/readings.ts'
import { findCurrentBranch } from './branch.ts'
import { readDoubtfulTags } from './doubtful-tags.ts'
import { type Ledger, readEvidence } from './evidence.ts'
import { applyEvidence, lastStablesIn, readHistory } from './history.ts'
import {
  type FoundPullRequest,
  headOf,
  lookUp,
  namedPullRequest,
  noOpenPullRequest,
  pullRequestRef,
} from './pull-request.ts'
import { fetchTags, fetchTip, listRefs, type RemoteSnapshot, RemoteWatcher } from './remote.ts'
import { readWaitingPagesIfAble, type WaitingPage } from './waiting-pages.ts'
import { liftUndoneYanks } from './yanks.ts'

export type ReleaseCommand = 'stable' | 'preview' | 'pr' | 'preview-or-pr'

/** The mode `pack` stops once the tarballs are made, and `deliver` takes them from a parcel instead of packing. */
export type Mode = 'release' | 'pack' | 'deliver'

/** Everything that was read to plan one release command. */
export interface Gathered {
  facts: Facts & Ledger
  pullRequest: FoundPullRequest | undefined
  watcher: RemoteWatcher
  snapshot: RemoteSnapshot
  /** The draft release pages of staged versions, by tag name. */
  waitingPages: ReadonlyMap<string, WaitingPage>
  currentBranch: CurrentBranch
  /** The files with uncommitted changes, or undefined under --allow-dirty. */
  changedFiles: string[] | undefined
  liftedYanks: string[]
}

interface GatherRequest extends Pick<Facts, 'packedNames'> {
  command: ReleaseCommand
  options: AnyReleaseOptions
  mode: Mode
}

/** Reads git, the remote, the registry and CI in parallel. Returns a problem if a PR build has no open pull request. */
export async function gather(
  services: Services,
  { command, options, mode, packedNames }: GatherRequest,
  assumed?: ReadonlyMap<string, VersionState>,
): Promise<Gathered | Problem> {
  const { context, project, repository } = services
  const mayBePr = command !== 'stable' && options.pr !== false
  const named = mayBePr ? namedPullRequest(services, options.number) : undefined
  const metadataByName = services.registries.metadataOfAll(options.skipNpm ? [] : packagesInScope(project))
  const changes = options.allowDirty ? undefined : changedFiles(services.git)
  const mayHaveStaged =
    !named &&
    command !== 'pr' &&
    !options.skipNpm &&
    !options.skipGithub &&
    project.packages.some(({ isPrivate }) => !isPrivate)
  // A failure of the git host must not hold up a release. The next run looks for the drafts again.
  const readingDrafts = readWaitingPagesIfAble(mayHaveStaged ? services.forge : undefined)
  // The registry and `git status` are awaited last. Until then, their failures must not count as unhandled.
  Promise.allSettled([metadataByName, changes])

  const refs = await retrying(context, () => listRefs(services, named && [pullRequestRef(services, named.number)]))
  const currentBranch = await findCurrentBranch(services, refs, {
    isForStable: command === 'stable',
    isForPullRequest: named !== undefined,
    trunk: options.trunk,
  })
  const mustBePr = command === 'pr' || options.pr === true
  const pullRequest =
    named ??
    (mustBePr || (mayBePr && command === 'preview-or-pr')
      ? await lookUp(services, currentBranch, mustBePr, options)
      : undefined)
  if (pullRequest?.isClosed || (mustBePr && !pullRequest))
    return noOpenPullRequest(services, currentBranch, pullRequest)

  const { branch, trunk } = currentBranch
  const role = roleOf(pullRequest ? pullRequest.base : branch, trunk, branchSettings(services))
  const commit = pullRequest
    ? (pullRequest.head ?? (await headOf(services, refs, pullRequest.number)))
    : repository.head
  const settings = project.packages.map((pkg) => pkg.settings)
  const target: Target = pullRequest
    ? { ...role, kind: 'pr', number: pullRequest.number, head: commit }
    : command === 'stable'
      ? { ...role, kind: 'stable' }
      : { ...withChannel(role, options.channel, settings), kind: 'preview' }
  const watched = [
    ...(pullRequest ? [pullRequestRef(services, pullRequest.number)] : []),
    ...(branch ? [branchRef(branch)] : []),
  ]
  const watcher = new RemoteWatcher(services, { commit, refs: watched })

  const since = target.kind === 'stable' ? 'before-head' : 'last-stable'
  // These fetches go one after the other, since two at once fight over git's locks.
  const fetching = retrying(context, async () => {
    const snapshot = await watcher.snapshotOf(refs)
    await fetchTags(services, snapshot)
    const base = pullRequest && isMonorepo(services) && !packedNames ? (pullRequest.base ?? trunk) : undefined
    return {
      snapshot,
      pullRequestCommits: base === undefined ? undefined : await listCommitsNotOnBranch(services, refs, base),
    }
  })
  const [historyByTags, { snapshot, pullRequestCommits }] = await Promise.all([
    readHistory(services, refs.tags, since, { fetching }),
    fetching,
  ])
  if (commit !== repository.head && !packedNames && !historyByTags.graph.has(commit)) {
    const summary = `This checkout does not hold the pull request's head, ${shortSha(commit)}, so other code goes out under its version.`
    warn(
      context,
      problem('pr_head_not_checked_out', summary, 'Check out the pull request, or use the pull_request event.'),
    )
  }
  const flags = {
    releaseAs: options.releaseAs?.replace(/^v/, ''),
    maxBump: options.maxBump,
    buildNum: options.buildNum,
    channel: options.channel,
  }
  const stagedDrafts = await readingDrafts
  const mayReadPages = mode !== 'pack' && !pullRequest && !options.skipGithub
  const forge = mayReadPages ? await forgeWithToken(services) : undefined
  const goesToGit = target.kind !== 'stable' && project.root.ownSettings.publishTo?.[target.kind] === 'git'
  const evidence = await readEvidence(services, {
    ...snapshot,
    packages: project.packages,
    metadataByName: await (goesToGit ? unlessUnreadable(metadataByName) : metadataByName),
    lastStablesOf: lastStablesIn(historyByTags),
    line: role.line,
    drafts: stagedDrafts,
    forge,
  })
  warn(context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const { ledger: liftedEvidence, lifted } = await liftUndoneYanks(services, evidence, snapshot, forge)
  const history = await applyEvidence(services, historyByTags, since, { evidence: liftedEvidence, assumed })
  const facts = {
    ...(await readDoubtfulTags(services, refs, history, liftedEvidence.metadataByName)),
    ...liftedEvidence,
    history,
    target,
    flags,
    chosen: project.chosen,
    position: snapshot.position,
    pullRequestCommits,
    packedNames,
    goesToGit,
  }
  const rest = { pullRequest, watcher, snapshot, waitingPages: stagedDrafts }
  return { facts, currentBranch, changedFiles: await changes, liftedYanks: lifted, ...rest }
}

async function listCommitsNotOnBranch(
  services: Services,
  { tips }: RemoteRefs,
  branch: string,
): Promise<Set<string> | undefined> {
  const tip = tips.get(branchRef(branch))
  if (!tip) return undefined
  await fetchTip(services, branchRef(branch))
  return readReached(services.git, services.repository.head, tip)
}
