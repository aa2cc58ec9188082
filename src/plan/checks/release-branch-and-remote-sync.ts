import { formatCount, formatShortList, quoteForShell, shortenSha } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import { isAllowedChannelName } from '../../public/allowed-channel-names.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { isDefaultPreviewChannel } from '../history/branch-roles-and-preview-channels.ts'
import type { Release } from '../versions/plan-releases.ts'

export const NO_REMOTE_PROBLEM = createProblem(
  'no_remote',
  'This repository has no remote, and releases are recorded there.',
  'Add one, and push to it:  git remote add origin <url> && git push -u origin HEAD',
)

/** The branch that HEAD is on, and what the remote has for that branch. */
export interface CurrentBranch {
  remote: string | undefined
  trunk: string | undefined
  /** The branch is undefined when HEAD is detached, and no branch that makes releases contains it. */
  branch: string | undefined
  /** The branch's commit on the remote. */
  tip: string | undefined
  /** True in CI or on a detached HEAD, where the user means exactly this commit and has not just forgotten to pull. */
  isCommitChosen?: boolean
}

export function checkBranchMayRelease({ target, history }: PlanningFacts, { branch, trunk }: CurrentBranch): Problem[] {
  // --channel works on any branch. On a detached HEAD, only a preview's tag proves that the commit is pushed.
  const isPushed = (): boolean =>
    history.pkgHistories.some(({ previews }) => previews.some(({ commit }) => commit === history.head))
  const isOnChannel = target.channel && target.kind === 'preview' && (branch !== undefined || isPushed())
  const mayRelease = (branch !== undefined && branch === trunk) || target.line || isOnChannel
  if (mayRelease) return []
  const where = branch === undefined ? 'HEAD is detached, off every release branch' : `This is the branch ${branch}`
  const summary =
    target.channel && target.kind === 'stable'
      ? `${branch} is a channel branch, which makes no stables.`
      : `${where}, and ${target.kind}s come from ${trunk ?? 'the main branch'} or a version branch.`
  const channels =
    target.kind === 'preview' && branch !== undefined ? advisePreviewChannelForBranch(branch, history) : ''
  const fix = trunk
    ? `${channels}For a pull request use dripip pr. If ${trunk} is not your main branch, pass --trunk.\n  Otherwise:  git switch ${quoteForShell(trunk)}`
    : 'The remote has no default branch yet. Name your main branch with --trunk, or push it:  git push -u origin HEAD'
  return [createProblem('must_be_on_trunk', summary, fix, { branch, trunk })]
}

function advisePreviewChannelForBranch(branch: string, { pkgHistories }: PlanningFacts['history']): string {
  const isTaken = pkgHistories.some(({ pkg }) => isDefaultPreviewChannel(branch, pkg.settings))
  const channel = isAllowedChannelName(branch) && !isTaken ? branch : 'beta'
  const setting = `"branches": { ${JSON.stringify(branch)}: "${channel}" }`
  return `For one preview of this branch, pass --channel ${channel}. For each of them, add this under "dripip":  ${setting}\n  `
}

/** Says why HEAD, which is behind its remote branch, may not get a new stable. Returns undefined if it may. */
export function explainRefusalBehindRemote(
  { position }: PlanningFacts,
  { remote, branch, isCommitChosen }: CurrentBranch,
  releases: readonly Release[],
): [summary: string, fix: string] | undefined {
  const behind = `HEAD is ${formatCount(position.later.length, 'commit')} behind ${remote}/${branch}`
  if (!isCommitChosen)
    return [`${behind}, and a local branch releases its tip.`, 'Catch up, then run this again:  git pull']
  const fix = `Release a later commit, such as the tip of ${branch}.`
  if (!position.isOnMainline) return [`${behind}, and came in by a merge, so it was never that branch's tip.`, fix]
  const [higher] = releases.flatMap(({ pkgHistory: { tags, lastStableVersion } }) =>
    tags.stables.filter(({ commit, version }) => position.beyond.has(commit) && version.compare(lastStableVersion) > 0),
  )
  return higher && [`${behind}, and lacks its stable ${higher.name}.`, fix]
}

export function checkSyncedWithRemote(
  facts: PlanningFacts,
  currentBranch: CurrentBranch,
  releases: readonly Release[],
): Problem[] {
  const { target, history, position } = facts
  const { remote, branch, tip } = currentBranch
  if (!remote) return [NO_REMOTE_PROBLEM]
  const isBehind = position.later.length > 0
  const isOnlyFinishing =
    releases.length > 0 && releases.every(({ origin }) => origin === 'claimed' || (origin === 'adopted' && isBehind))
  if (branch === undefined || tip === history.head || isOnlyFinishing) return []
  const whyNot =
    isBehind && target.kind === 'stable' ? explainRefusalBehindRemote(facts, currentBranch, releases) : undefined
  if (isBehind && !whyNot) return []

  const upstream = `${remote}/${branch}`
  const push = `git push ${quoteForShell(remote)} ${quoteForShell(`HEAD:refs/heads/${branch}`)}`
  const [summary, fix] = whyNot ?? [
    tip
      ? `HEAD (${shortenSha(history.head)}) is not pushed to ${upstream}, which is at ${shortenSha(tip)}.`
      : `The remote has no branch ${branch}.`,
    position.replacing.length > 0
      ? `Each has commits that the other lacks. Put yours on top, then run this again:  git pull --rebase ${quoteForShell(remote)} ${quoteForShell(branch)} && ${push}`
      : `Push it, then run this again:  ${push}`,
  ]
  return [createProblem('branch_not_synced_with_remote', summary, fix, { branch, head: history.head, remoteHead: tip })]
}

export function warnOfStablesSkippedBehindRemote(wanted: readonly Release[]): Problem[] {
  const names = wanted.flatMap(({ origin, pkg }) => (origin === 'new' ? pkg.name : []))
  const summary = `HEAD is behind the remote branch, so no new stable of ${formatShortList(names)} is made here.`
  const fix = 'Catch up, then run this again:  git pull'
  return names.length > 0 ? [createProblem('branch_not_synced_with_remote', summary, fix, { names })] : []
}
