import { posix } from 'node:path'
import { count, listSome, shortSha } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { Commit } from '../commits/commit.ts'
import { toChange } from '../commits/commit-types.ts'
import { type Facts, releasedCommit } from '../facts.ts'
import { onChannel } from '../history/branch-roles.ts'
import { drawTreeAround } from '../history/commit-tree.ts'
import { describe, type History, lastStableState, type PackageHistory } from '../history/package-history.ts'
import { lineName } from '../history/version-branches.ts'
import { keepTags } from '../history/version-tags.ts'
import { isReleased, stateOf } from '../state/state.ts'
import { releasesOn } from '../versions/next-stable.ts'
import { newerOnChannel } from '../versions/pointers.ts'
import { labelOf, packageSnapshotOf, type Release } from '../versions/releases.ts'

const ALREADY_RELEASED_CODES = {
  stable: 'commit_already_has_stable_release',
  preview: 'preview_on_commit_with_preview_and_or_stable',
  pr: 'pr_already_released',
} as const

/** A version that the commit already has. `label` is how the message names the version. */
interface ExistingRelease {
  pkgHistory: PackageHistory
  label: string
  tag: string | undefined
}

export function explainAlreadyReleased(facts: Facts, releases: readonly Release[]): Problem {
  return describeExistingReleases(
    facts,
    releases.map((release) => ({ pkgHistory: release.pkgHistory, label: labelOf(release), tag: release.gitTag })),
  )
}

/** The message draws the commits of the package that --package chose, or else of the first package. */
function describeExistingReleases(facts: Facts, released: readonly ExistingRelease[], isStaged = false): Problem {
  const [commit, versions] = [releasedCommit(facts), released.map(({ label }) => label)]
  const summary = `Commit ${shortSha(commit)} is already ${isStaged ? 'staged' : 'released'} as ${listSome(versions)}.`
  const { length } = facts.position.later
  const fix = length > 0 ? `The remote branch is ${count(length, 'commit')} ahead. To catch up:  git pull` : undefined
  const shown = released.find(({ pkgHistory }) => pkgHistory.pkg === facts.chosen) ?? released[0]
  const tree = shown && drawTreeAround(facts.history, shown.pkgHistory, commit, shown.tag ?? shown.label)
  return { ...problem(ALREADY_RELEASED_CODES[facts.target.kind], summary, fix, { commit, versions }), tree }
}

/** Finds the release of a later commit that makes this new release pointless. */
export function supersededBy(facts: Facts, { pkgHistory, origin }: Release): string | undefined {
  if (origin !== 'new') return undefined
  const tags = keepTags(pkgHistory.tags, ({ version }) => isReleased(stateOf(facts, pkgHistory.pkg, version.version)))
  const newer = newerOnChannel(pkgHistory.pkg, facts.target, { ...packageSnapshotOf(facts, pkgHistory), tags })
  const version = newer.find((other) => facts.target.kind !== 'stable' || !other.includes('-'))
  return version && labelOf({ pkg: pkgHistory.pkg, version })
}

export function withoutCredentials(number: number): Problem {
  const summary = `Pull request #${number} is from a fork or a bot, so this run has no credentials to publish with.`
  return problem('fork_without_credentials', summary, undefined, { number })
}

export function superseded(versions: readonly string[]): Problem {
  return problem('superseded', `A later commit is already released as ${listSome(versions)}.`, undefined, { versions })
}

export function nothingToRelease(facts: Facts, pkgHistories: readonly PackageHistory[]): Problem {
  const { history, target } = facts
  const stables = pkgHistories.flatMap((pkgHistory) => {
    const { commit, name = '' } = pkgHistory.lastStable ?? {}
    return commit === history.head ? { pkgHistory, label: name, tag: name } : []
  })
  const isStaged = pkgHistories.some((pkgHistory) => lastStableState(pkgHistory) === 'staged')
  if (stables.length > 0 && target.kind === 'preview') return describeExistingReleases(facts, stables, isStaged)
  const eligible = pkgHistories.filter((pkgHistory) => releasesOn(target.line, pkgHistory, history.pkgHistories))
  if (target.line && eligible.length === 0) {
    const fix = `Mark one:  dripip version-branch ${lineName(target.line)} --package <name>`
    return problem('series_empty', `No package here is marked for the line ${lineName(target.line)}.`, fix)
  }
  if (target.kind === 'pr') return problem('series_empty', 'The pull request changes no package.')

  const lastOf = ({ pkg, previews, lastStable }: PackageHistory) =>
    (target.kind === 'preview' ? onChannel(previews, target, pkg.settings)[0] : undefined) ?? lastStable
  const unreleased = eligible.flatMap((pkgHistory) =>
    pkgHistory.series.filter(({ sha }) => history.graph.isAfter(lastOf(pkgHistory)?.commit, sha)),
  )
  const commits = [...new Set(unreleased.map(({ sha }) => sha))]
  const [only] = eligible.length === 1 ? eligible : []
  const since = only ? (lastOf(only)?.name ?? 'the start') : 'the last releases'
  const bundled = adviseOnBundledMember(history, eligible)
  if (commits.length === 0) {
    const summary = `No ${bundled ? 'published ' : ''}package has changed since ${since}.`
    return problem('series_empty', summary, bundled)
  }
  const summary = `Nothing in the ${count(commits.length, 'commit')} since ${since} bumps the version.`
  const fix =
    'Commit a "feat:" or a "fix:", or force a version with --release-as. To correct a wrong type, commit the right one with the footer "Amends: <sha>".'
  const files = [...new Set(eligible.flatMap(({ changelog }) => changelog?.file ?? []))]
  const addLine = `Add a line under Unreleased in ${listSome(files, 3)} and commit it, or force a version with --release-as.`
  return problem('series_only_has_meaningless_commits', summary, bundled ?? (files.length > 0 ? addLine : fix), {
    commits,
  })
}

/** Advises on a change in a private member, since a published member may bundle it, and then needs a release. */
function adviseOnBundledMember(
  { findBundled, commits, graph }: History,
  pkgHistories: readonly PackageHistory[],
): string | undefined {
  for (const { member, user, shas } of findBundled?.() ?? []) {
    const pkgHistory = pkgHistories.find(({ pkg }) => pkg === user)
    const isMissed = (commit: Commit): boolean =>
      graph.isAfter(pkgHistory?.lastStable?.commit, commit.sha) &&
      toChange(commit, user.settings).bump !== 'none' &&
      !pkgHistory?.series.some(({ sha }) => sha === commit.sha)
    const missed = pkgHistory && shas.flatMap((sha) => commits.get(sha) ?? []).find(isMissed)
    if (!missed) continue
    const paths = JSON.stringify([
      ...(user.settings.paths ?? []),
      posix.relative(`/${user.folder}`, `/${member.folder}`),
    ])
    return `${describe(missed)} changed ${member.name}, which is not released. If ${user.name} bundles it, add this to ${user.file}:  "dripip": { "paths": ${paths} }`
  }
  return undefined
}
