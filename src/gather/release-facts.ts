import { getBranchSettings, isMonorepo } from '../connect/checkout.ts'
import { ignoreMissingNpmCredentials } from '../connect/registries.ts'
import { getForgeIfAuthenticated, type Services } from '../connect/services.ts'
import { warn } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { toBranchRef } from '../git/git.ts'
import { readReachableShas } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import { listUncommittedFiles } from '../git/repository.ts'
import type { CurrentBranch } from '../plan/checks/branch.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { applyChannelFlag, getBranchRole, type ReleaseTarget } from '../plan/history/branch-roles.ts'
import { listPackagesInScope } from '../plan/versions/releases.ts'
import { shortenSha } from '../primitives/text.ts'
import { createProblem } from '../problems/problem.ts'
import type { AnyReleaseOptions } from '../public/option-table.ts'
import type { Problem } from '../public/problem.ts'
import type { VersionState } from '../public/query-documents.ts'
import { findCurrentBranch } from './current-branch.ts'
import { correctHistoryByEvidence, createLastStablesLookup, readHistory } from './history.ts'
import {
  type FoundPullRequest,
  findPullRequestHead,
  findPullRequestToRelease,
  getNamedPullRequest,
  getPullRequestRef,
  noOpenPullRequestProblem,
} from './pull-request.ts'
import { fetchRefTip, fetchVersionTags, listRemoteRefs, type RemoteSnapshot, RemoteWatcher } from './remote.ts'
import { type StagedDraft, tryReadStagedDrafts } from './staged-drafts.ts'
import { readTagOwnershipFacts } from './tag-ownership.ts'
import { type EvidenceWithRecords, readEvidence } from './version-states.ts'
import { liftUndoneYanks } from './yanks.ts'

export type ReleaseCommand = 'stable' | 'preview' | 'pr' | 'preview-or-pr'

/** The mode `pack` stops once the tarballs are in a folder, and `deliver` publishes from such a folder. */
export type ReleaseMode = 'release' | 'pack' | 'deliver'

/** Everything that was read to plan one release command. */
export interface GatheredReleaseFacts {
  facts: PlanningFacts & EvidenceWithRecords
  pullRequest: FoundPullRequest | undefined
  watcher: RemoteWatcher
  snapshot: RemoteSnapshot
  /** The draft release pages of staged versions, by tag name. */
  stagedDrafts: ReadonlyMap<string, StagedDraft>
  currentBranch: CurrentBranch
  /** The files with uncommitted changes, or undefined under --allow-dirty. */
  changedFiles: string[] | undefined
  liftedYanks: string[]
}

interface GatherRequest extends Pick<PlanningFacts, 'packedNames'> {
  command: ReleaseCommand
  options: AnyReleaseOptions
  mode: ReleaseMode
}

/** Reads git, the remote, the registry and CI in parallel. Returns a problem if a PR build has no open pull request. */
export async function gatherReleaseFacts(
  services: Services,
  { command, options, mode, packedNames }: GatherRequest,
  assumed?: ReadonlyMap<string, VersionState>,
): Promise<GatheredReleaseFacts | Problem> {
  const { context, project, repository } = services
  const mayBePr = command !== 'stable' && options.pr !== false
  const named = mayBePr ? getNamedPullRequest(services, options.number) : undefined
  const metadataByName = services.registries.readAllMetadata(options.skipNpm ? [] : listPackagesInScope(project))
  const changes = options.allowDirty ? undefined : listUncommittedFiles(services.git)
  const mayHaveStaged =
    !named &&
    command !== 'pr' &&
    !options.skipNpm &&
    !options.skipGithub &&
    project.packages.some(({ isPrivate }) => !isPrivate)
  // If the git host fails to list draft release pages, the release goes on, and the next one looks for them again.
  const readingDrafts = tryReadStagedDrafts(mayHaveStaged ? services.forge : undefined)
  // The registry and `git status` are awaited last. Until then, their failures must not count as unhandled.
  Promise.allSettled([metadataByName, changes])

  const refs = await runWithRetries(context, () =>
    listRemoteRefs(services, named && [getPullRequestRef(services, named.number)]),
  )
  const currentBranch = await findCurrentBranch(services, refs, {
    isForStable: command === 'stable',
    isForPullRequest: named !== undefined,
    trunk: options.trunk,
  })
  const mustBePr = command === 'pr' || options.pr === true
  const pullRequest =
    named ??
    (mustBePr || (mayBePr && command === 'preview-or-pr')
      ? await findPullRequestToRelease(services, currentBranch, mustBePr, options)
      : undefined)
  if (pullRequest?.isClosed || (mustBePr && !pullRequest))
    return noOpenPullRequestProblem(services, currentBranch, pullRequest)

  const { branch, trunk } = currentBranch
  const role = getBranchRole(pullRequest ? pullRequest.base : branch, trunk, getBranchSettings(services))
  const commit = pullRequest
    ? (pullRequest.head ?? (await findPullRequestHead(services, refs, pullRequest.number)))
    : repository.head
  const settings = project.packages.map((pkg) => pkg.settings)
  const target: ReleaseTarget = pullRequest
    ? { ...role, kind: 'pr', number: pullRequest.number, head: commit }
    : command === 'stable'
      ? { ...role, kind: 'stable' }
      : { ...applyChannelFlag(role, options.channel, settings), kind: 'preview' }
  const watched = [
    ...(pullRequest ? [getPullRequestRef(services, pullRequest.number)] : []),
    ...(branch ? [toBranchRef(branch)] : []),
  ]
  const watcher = new RemoteWatcher(services, { commit, refs: watched })

  const since = target.kind === 'stable' ? 'before-head' : 'last-stable'
  // These fetches go one after the other, since two at once fight over git's locks.
  const fetching = runWithRetries(context, async () => {
    const snapshot = await watcher.buildSnapshot(refs)
    await fetchVersionTags(services, snapshot)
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
    const summary = `This checkout does not hold the pull request's head, ${shortenSha(commit)}, so other code goes out under its version.`
    const fix = 'Check out the pull request, or use the pull_request event.'
    warn(context, createProblem('pr_head_not_checked_out', summary, fix))
  }
  const flags = {
    releaseAs: options.releaseAs?.replace(/^v/, ''),
    maxBump: options.maxBump,
    buildNum: options.buildNum,
    channel: options.channel,
  }
  const stagedDrafts = await readingDrafts
  const mayReadPages = mode !== 'pack' && !pullRequest && !options.skipGithub
  const forge = mayReadPages ? await getForgeIfAuthenticated(services) : undefined
  const goesToGit = target.kind !== 'stable' && project.root.ownSettings.publishTo?.[target.kind] === 'git'
  const evidence = await readEvidence(services, {
    ...snapshot,
    packages: project.packages,
    metadataByName: await (goesToGit ? ignoreMissingNpmCredentials(metadataByName) : metadataByName),
    getLastStables: createLastStablesLookup(historyByTags),
    line: role.line,
    drafts: stagedDrafts,
    forge,
  })
  warn(context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const { evidence: liftedEvidence, lifted } = await liftUndoneYanks(services, evidence, snapshot, forge)
  const history = await correctHistoryByEvidence(services, historyByTags, since, { evidence: liftedEvidence, assumed })
  const facts = {
    ...(await readTagOwnershipFacts(services, refs, history, liftedEvidence.metadataByName)),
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
  const rest = { pullRequest, watcher, snapshot, stagedDrafts }
  return { facts, currentBranch, changedFiles: await changes, liftedYanks: lifted, ...rest }
}

async function listCommitsNotOnBranch(
  services: Services,
  { tips }: RemoteRefs,
  branch: string,
): Promise<Set<string> | undefined> {
  const tip = tips.get(toBranchRef(branch))
  if (!tip) return undefined
  await fetchRefTip(services, toBranchRef(branch))
  return readReachableShas(services.git, services.repository.head, tip)
}
