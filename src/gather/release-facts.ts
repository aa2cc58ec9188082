import { treatRegistryAsEmptyIfLoginNeeded } from '../connect/choose-and-read-package-registry.ts'
import { getBranchSettings, isMonorepo } from '../connect/open-checkout.ts'
import { getForgeIfAuthenticated, type Services } from '../connect/services.ts'
import { warn } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { listModifiedTrackedFiles } from '../git/query-checkout.ts'
import { readReachableShas } from '../git/read-commits-and-blobs.ts'
import { toBranchRef } from '../git/run-git.ts'
import type { CurrentBranch } from '../plan/checks/release-branch-and-remote-sync.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import {
  applyChannelFlag,
  getBranchRole,
  type ReleaseKindAndBranchRole,
} from '../plan/history/branch-roles-and-preview-channels.ts'
import { listPackagesCommandMayRelease } from '../plan/versions/plan-releases.ts'
import { shortenSha } from '../primitives/text.ts'
import { createProblem } from '../problems/problem.ts'
import type { AnyReleaseOptions } from '../public/flag-and-option-definitions.ts'
import type { Problem } from '../public/problem.ts'
import type { VersionState } from '../public/query-documents.ts'
import { createLastStablesLookup, readHistory, rereadHistoryIfReleasesUnfinished } from './assemble-project-history.ts'
import { findCurrentBranch } from './detect-current-branch-and-trunk.ts'
import { dropManuallyUndoneYanks } from './detect-yanks-and-undone-yanks.ts'
import { type StagedVersionDraftPage, tryReadStagedDraftPages } from './fetch-staged-draft-pages.ts'
import {
  fetchRefTip,
  fetchVersionTags,
  listRemoteRefs,
  RemoteBranchTipTracker,
  type RemoteSnapshot,
} from './fetch-tags-and-track-branch-tip.ts'
import { type EvidenceWithRecords, readVersionStateEvidence } from './fetch-version-state-evidence.ts'
import {
  createNoOpenPullRequestProblem,
  type FoundPullRequest,
  findPullRequestHead,
  findPullRequestToRelease,
  getPullRequestFromFlagOrCi,
  getPullRequestRef,
} from './find-current-pull-request.ts'
import { readSignsOfAnotherPackagesTags } from './signs-of-another-packages-tags.ts'

export type ReleaseCommandName = 'stable' | 'preview' | 'pr' | 'preview-or-pr'

/** The mode `pack` stops once the tarballs are in a folder, and `deliver` publishes from such a folder. */
export type ReleasePackOrDeliverMode = 'release' | 'pack' | 'deliver'

/** Everything that was read to plan one release command. */
export interface GatheredReleaseFacts {
  facts: PlanningFacts & EvidenceWithRecords
  pullRequest: FoundPullRequest | undefined
  watcher: RemoteBranchTipTracker
  snapshot: RemoteSnapshot
  /** The draft release pages of staged versions, by tag name. */
  stagedDrafts: ReadonlyMap<string, StagedVersionDraftPage>
  currentBranch: CurrentBranch
  /** The files with uncommitted changes, or undefined under --allow-dirty. */
  changedFiles: string[] | undefined
  liftedYanks: string[]
}

interface GatherReleaseFactsOptions extends Pick<PlanningFacts, 'packedNames'> {
  command: ReleaseCommandName
  options: AnyReleaseOptions
  mode: ReleasePackOrDeliverMode
}

/** Reads git, the remote, the registry and CI in parallel. Returns a problem if a PR build has no open pull request. */
export async function gatherReleaseFacts(
  services: Services,
  { command, options, mode, packedNames }: GatherReleaseFactsOptions,
  assumed?: ReadonlyMap<string, VersionState>,
): Promise<GatheredReleaseFacts | Problem> {
  const { context, project, repository } = services
  const mayBePr = command !== 'stable' && options.pr !== false
  const named = mayBePr ? getPullRequestFromFlagOrCi(services, options.number) : undefined
  const metadataByName = services.registries.readAllMetadata(
    options.skipNpm ? [] : listPackagesCommandMayRelease(project),
  )
  const changes = options.allowDirty ? undefined : listModifiedTrackedFiles(services.git)
  const mayHaveStaged =
    !named &&
    command !== 'pr' &&
    !options.skipNpm &&
    !options.skipGithub &&
    project.packages.some(({ isPrivate }) => !isPrivate)
  // If the git host fails to list draft release pages, the release goes on, and the next one looks for them again.
  const readingDrafts = tryReadStagedDraftPages(mayHaveStaged ? services.forge : undefined)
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
    return createNoOpenPullRequestProblem(services, currentBranch, pullRequest)

  const { branch, trunk } = currentBranch
  const role = getBranchRole(pullRequest ? pullRequest.base : branch, trunk, getBranchSettings(services))
  const commit = pullRequest
    ? (pullRequest.head ?? (await findPullRequestHead(services, refs, pullRequest.number)))
    : repository.head
  const settings = project.packages.map((pkg) => pkg.settings)
  const target: ReleaseKindAndBranchRole = pullRequest
    ? { ...role, kind: 'pr', number: pullRequest.number, head: commit }
    : command === 'stable'
      ? { ...role, kind: 'stable' }
      : { ...applyChannelFlag(role, options.channel, settings), kind: 'preview' }
  const watched = [
    ...(pullRequest ? [getPullRequestRef(services, pullRequest.number)] : []),
    ...(branch ? [toBranchRef(branch)] : []),
  ]
  const watcher = new RemoteBranchTipTracker(services, { commit, refs: watched })

  const since = target.kind === 'stable' ? 'before-head' : 'last-stable'
  // These fetches go one after the other, since two at once fight over git's locks.
  const fetching = runWithRetries(context, async () => {
    const snapshot = await watcher.buildSnapshot(refs)
    await fetchVersionTags(services, snapshot)
    const base = pullRequest && isMonorepo(services) && !packedNames ? (pullRequest.base ?? trunk) : undefined
    return {
      snapshot,
      pullRequestCommits: base === undefined ? undefined : await listHeadCommitsNotOnBaseBranch(services, refs, base),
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
  const evidence = await readVersionStateEvidence(services, {
    ...snapshot,
    packages: project.packages,
    metadataByName: await (goesToGit ? treatRegistryAsEmptyIfLoginNeeded(metadataByName) : metadataByName),
    getLastStables: createLastStablesLookup(historyByTags),
    line: role.line,
    drafts: stagedDrafts,
    forge,
  })
  warn(context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const { evidence: liftedEvidence, lifted } = await dropManuallyUndoneYanks(services, evidence, snapshot, forge)
  const history = await rereadHistoryIfReleasesUnfinished(services, historyByTags, since, {
    evidence: liftedEvidence,
    assumed,
  })
  const facts = {
    ...(await readSignsOfAnotherPackagesTags(services, refs, history, liftedEvidence.metadataByName)),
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

async function listHeadCommitsNotOnBaseBranch(
  services: Services,
  { tips }: RemoteRefs,
  branch: string,
): Promise<Set<string> | undefined> {
  const tip = tips.get(toBranchRef(branch))
  if (!tip) return undefined
  await fetchRefTip(services, toBranchRef(branch))
  return readReachableShas(services.git, services.repository.head, tip)
}
