import { posix } from 'node:path'
import { formatCount, formatShortList, shortenSha } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { classifyCommit } from '../commits/bump-and-section-by-type.ts'
import type { Commit } from '../commits/parse-commit.ts'
import { getShaBeingReleased, type PlanningFacts } from '../facts.ts'
import { filterPreviewsByChannel } from '../history/branch-roles-and-preview-channels.ts'
import { drawTreeAroundCommit } from '../history/choose-commit-tree-rows.ts'
import {
  formatShaAndSubject,
  getLastStableState,
  type PackageHistory,
  type ProjectHistory,
} from '../history/package-history.ts'
import { formatVersionBranchName } from '../history/version-branch-names-and-ranges.ts'
import { formatReleaseLabel, type Release } from '../versions/plan-releases.ts'
import { canReleasePackageOnVersionBranch } from '../versions/version-branch-limits.ts'

const ALREADY_RELEASED_CODES = {
  stable: 'commit_already_has_stable_release',
  preview: 'preview_on_commit_with_preview_and_or_stable',
  pr: 'pr_already_released',
} as const

/** A version that the commit is already released as, with the text that names it in the message. */
interface VersionAlreadyOnCommit {
  pkgHistory: PackageHistory
  label: string
  tag: string | undefined
}

export function describeAlreadyReleased(facts: PlanningFacts, releases: readonly Release[]): Problem {
  const existing = releases.map((release) => ({
    pkgHistory: release.pkgHistory,
    label: formatReleaseLabel(release),
    tag: release.gitTag,
  }))
  return describeVersionsAlreadyOnCommit(facts, existing)
}

/** The "already released" message draws the commits of the package that --package chose, or else of the first. */
function describeVersionsAlreadyOnCommit(
  facts: PlanningFacts,
  released: readonly VersionAlreadyOnCommit[],
  isStaged = false,
): Problem {
  const commit = getShaBeingReleased(facts)
  const versions = released.map(({ label }) => label)
  const summary = `Commit ${shortenSha(commit)} is already ${isStaged ? 'staged' : 'released'} as ${formatShortList(versions)}.`
  const { length } = facts.position.later
  const fix =
    length > 0 ? `The remote branch is ${formatCount(length, 'commit')} ahead. To catch up:  git pull` : undefined
  const shown = released.find(({ pkgHistory }) => pkgHistory.pkg === facts.chosen) ?? released[0]
  const tree = shown && drawTreeAroundCommit(facts.history, shown.pkgHistory, commit, shown.tag ?? shown.label)
  return { ...createProblem(ALREADY_RELEASED_CODES[facts.target.kind], summary, fix, { commit, versions }), tree }
}

export function describeForkWithoutCredentials(number: number): Problem {
  const summary = `Pull request #${number} is from a fork or a bot, so this run has no credentials to publish with.`
  return createProblem('fork_without_credentials', summary, undefined, { number })
}

export function describeNothingToRelease(facts: PlanningFacts, pkgHistories: readonly PackageHistory[]): Problem {
  const { history, target } = facts
  const stables = pkgHistories.flatMap((pkgHistory) => {
    const { commit, name = '' } = pkgHistory.lastStable ?? {}
    return commit === history.head ? { pkgHistory, label: name, tag: name } : []
  })
  const isStaged = pkgHistories.some((pkgHistory) => getLastStableState(pkgHistory) === 'staged')
  if (stables.length > 0 && target.kind === 'preview') return describeVersionsAlreadyOnCommit(facts, stables, isStaged)
  const eligible = pkgHistories.filter((pkgHistory) =>
    canReleasePackageOnVersionBranch(target.line, pkgHistory, history.pkgHistories),
  )
  if (target.line && eligible.length === 0) {
    const fix = `Mark one:  dripip version-branch ${formatVersionBranchName(target.line)} --package <name>`
    const summary = `No package here is marked for the line ${formatVersionBranchName(target.line)}.`
    return createProblem('series_empty', summary, fix)
  }
  if (target.kind === 'pr') return createProblem('series_empty', 'The pull request changes no package.')

  const getLastRelease = ({ pkg, previews, lastStable }: PackageHistory) =>
    (target.kind === 'preview' ? filterPreviewsByChannel(previews, target, pkg.settings)[0] : undefined) ?? lastStable
  const unreleased = eligible.flatMap((pkgHistory) =>
    pkgHistory.unreleasedCommits.filter(({ sha }) => history.graph.isAfter(getLastRelease(pkgHistory)?.commit, sha)),
  )
  const commits = [...new Set(unreleased.map(({ sha }) => sha))]
  const [only] = eligible.length === 1 ? eligible : []
  const since = only ? (getLastRelease(only)?.name ?? 'the start') : 'the last releases'
  const bundled = adviseAddingBundledPackageToPaths(history, eligible)
  if (commits.length === 0) {
    const summary = `No ${bundled ? 'published ' : ''}package has changed since ${since}.`
    return createProblem('series_empty', summary, bundled)
  }
  const summary = `Nothing in the ${formatCount(commits.length, 'commit')} since ${since} bumps the version.`
  const fix =
    'Commit a "feat:" or a "fix:", or force a version with --release-as. To correct a wrong type, commit the right one with the footer "Amends: <sha>".'
  const files = [...new Set(eligible.flatMap(({ changelog }) => changelog?.file ?? []))]
  const addLine = `Add a line under Unreleased in ${formatShortList(files, 3)} and commit it, or force a version with --release-as.`
  const advice = bundled ?? (files.length > 0 ? addLine : fix)
  return createProblem('series_only_has_meaningless_commits', summary, advice, { commits })
}

/** A published package may bundle a private one, and then needs a release when the private one changes. */
function adviseAddingBundledPackageToPaths(
  { findBundled, commits, graph }: ProjectHistory,
  pkgHistories: readonly PackageHistory[],
): string | undefined {
  for (const { member, user, shas } of findBundled?.() ?? []) {
    const pkgHistory = pkgHistories.find(({ pkg }) => pkg === user)
    const isMissed = (commit: Commit): boolean =>
      graph.isAfter(pkgHistory?.lastStable?.commit, commit.sha) &&
      classifyCommit(commit, user.settings).bump !== 'none' &&
      !pkgHistory?.unreleasedCommits.some(({ sha }) => sha === commit.sha)
    const missed = pkgHistory && shas.flatMap((sha) => commits.get(sha) ?? []).find(isMissed)
    if (!missed) continue
    const memberPath = posix.relative(`/${user.folder}`, `/${member.folder}`)
    const paths = JSON.stringify([...(user.settings.paths ?? []), memberPath])
    return `${formatShaAndSubject(missed)} changed ${member.name}, which is not released. If ${user.name} bundles it, add this to ${user.file}:  "dripip": { "paths": ${paths} }`
  }
  return undefined
}
