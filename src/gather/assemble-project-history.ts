import { type Checkout, isMonorepo } from '../connect/open-checkout.ts'
import { warn } from '../context/context.ts'
import {
  findCommitsByMessage,
  readCommits,
  readFileChanges,
  readShasWithParents,
} from '../git/read-commits-and-blobs.ts'
import { type Commit, parseCommit } from '../plan/commits/parse-commit.ts'
import { applyAmendsFooters } from '../plan/history/amends-footer.ts'
import { applyHandWrittenChangelog } from '../plan/history/bump-from-hand-written-changelog.ts'
import { CHERRY_PICK_NOTE, makeReleasedAsCherryPickTest, parseCherryPicks } from '../plan/history/cherry-picks.ts'
import { CommitGraph } from '../plan/history/commit-graph.ts'
import { sortDependenciesFirst } from '../plan/history/dependency-order.ts'
import {
  findLastStableAndTags,
  type LastStableAndTags,
  makeLastStableFilter,
  type UnreleasedHistoryStartMode,
} from '../plan/history/find-last-stable-tag.ts'
import { attachPrNumberAndTitleToMergedCommits } from '../plan/history/merge-commit-titles.ts'
import { createPackageHistory, type PackageHistory, type ProjectHistory } from '../plan/history/package-history.ts'
import type { TagCommits, VersionTag } from '../plan/history/parse-version-tags.ts'
import {
  formatPackageSpec,
  getVersionState,
  hasOrWillGetReleasePage,
  isReleasedState,
  type VersionEvidence,
} from '../plan/state/version-state.ts'
import { findTagsToCheckForOtherTool } from '../plan/versions/tags-to-check-for-other-tool.ts'
import { formatShortList, shortenSha } from '../primitives/text.ts'
import { createProblem } from '../problems/problem.ts'
import type { Package } from '../project/read-project.ts'
import type { VersionState } from '../public/query-documents.ts'
import { detectWhichToolMadeTags } from './detect-which-tool-made-tags.ts'
import { readOwnAndInheritedPackageTags } from './inherited-root-tags.ts'
import { readCommitsSinceStableIfSufficient } from './skip-old-history.ts'

interface ReadHistoryOptions {
  /** The commit to read from. The default is HEAD. */
  head?: string
  /** What the remote and the registry say about each version. Without it, every version tag counts as published. */
  evidence?: VersionEvidence | undefined
  /** States such as `published` to assume for some versions in place of their true ones, by `name@version`. */
  assumed?: ReadonlyMap<string, VersionState> | undefined
  /** This promise settles once the checkout has fetched the remote's tags. */
  fetching?: Promise<unknown>
}

/** Reads every package's unreleased commits. The number of git processes does not grow with the project. */
export async function readHistory(
  checkout: Checkout,
  tags: TagCommits,
  since: UnreleasedHistoryStartMode,
  options: ReadHistoryOptions = {},
): Promise<ProjectHistory> {
  const { context, git, project, repository } = checkout
  const { head = repository.head, evidence, assumed } = options
  const packages = sortDependenciesFirst(project.packages)
  const tagsOf = await readOwnAndInheritedPackageTags(checkout, tags)
  const mayStart = makeLastStableFilter(since, head)
  const plannedState = (pkg: Package, version: string): VersionState =>
    assumed?.get(formatPackageSpec(pkg, version)) ?? (evidence ? getVersionState(evidence, pkg, version) : 'published')
  const startsNotes = (pkg: Package, tag: VersionTag): boolean =>
    mayStart(tag) &&
    (!evidence ||
      (hasOrWillGetReleasePage(evidence, pkg, tag.version.version) &&
        isReleasedState(plannedState(pkg, tag.version.version))))
  const highestStables = packages.map((pkg) => tagsOf(pkg).stables.find((tag) => startsNotes(pkg, tag)))
  const recent = await readCommitsSinceStableIfSufficient(git, head, packages.map(tagsOf), highestStables)
  const graph = new CommitGraph(recent?.map(({ ancestry }) => ancestry) ?? (await readShasWithParents(git, head)))

  const starts = new Map(packages.map((pkg) => [pkg, findLastStableAndTags(pkg, tagsOf(pkg), graph, mayStart)]))
  const findNotesStart = (pkg: Package, start: LastStableAndTags): LastStableAndTags =>
    !start.lastStable || startsNotes(pkg, start.lastStable)
      ? start
      : findLastStableAndTags(pkg, tagsOf(pkg), graph, (tag) => startsNotes(pkg, tag))
  const notesStarts = new Map([...starts].map(([pkg, start]) => [pkg, findNotesStart(pkg, start)]))
  const bases = [...starts.values(), ...notesStarts.values()].map(({ lastStable }) => lastStable?.commit)
  const released = [...new Set(bases.flatMap((base) => base ?? []))]
  const unreleased = graph.listCommitsAfter(bases)
  const untagged = packages.filter((pkg) => tagsOf(pkg).stables.length === 0)
  // An unreleased commit can have an already released cherry-picked copy only if a merge brought the commit in.
  const mayHaveCopies = !recent && unreleased.some((sha) => graph.listParents(sha).length > 1)
  const [rawCommits, ownership, copies] = await Promise.all([
    recent ?? readCommits(git, [...new Set([...unreleased, ...released])]),
    isMonorepo(checkout) || (project.root.folder && project.root.ownSettings.paths)
      ? import('./read-changed-files-for-ownership.ts').then((module) =>
          module.readPackageCommitsAndFormerNames(checkout, graph, unreleased, untagged),
        )
      : undefined,
    mayHaveCopies ? findCommitsByMessage(git, released, CHERRY_PICK_NOTE) : [],
  ])
  const parsed = new Map(rawCommits.map((raw) => [raw.sha, parseCommit(raw, raw.ancestry.length > 2)]))
  const commits = attachPrNumberAndTitleToMergedCommits(
    await applyCommitMessageCorrections(checkout, parsed, graph, unreleased),
    graph,
    head,
  )
  const truncated = rawCommits.filter(({ isTruncated }) => isTruncated).map(({ sha }) => shortenSha(sha))
  if (truncated.length > 0) {
    const summary = `Only the first 1 MiB was read of the message of ${formatShortList(truncated)}.`
    warn(context, createProblem('commit_message_too_long', summary))
  }

  const picks = parseCherryPicks(copies)
  const owned = ownership?.assign((sha) => commits.get(sha)?.header?.scope)
  const changelogRanges = [...starts, ...notesStarts].flatMap(([pkg, start], index) => {
    if (pkg.settings.preset !== 'changelog' || (index >= starts.size && start === starts.get(pkg))) return []
    const isReleased = ({ commit, version }: VersionTag): boolean =>
      since === 'beginning' && graph.has(commit) && isReleasedState(plannedState(pkg, version.version))
    return [{ pkg, start, stables: start.tags.stables.filter(isReleased).reverse() }]
  })
  const changelogs =
    changelogRanges.length > 0
      ? await (await import('./load-changelog-revisions-from-git.ts')).readHandWrittenChangelogs(
          checkout,
          { graph, head, commits },
          changelogRanges,
        )
      : undefined
  const buildPackageHistory = (pkg: Package, start: LastStableAndTags): PackageHistory => {
    const hasCopy = makeReleasedAsCherryPickTest(picks, graph, start.lastStable?.commit)
    const changelog = changelogs?.get(start)
    const touching = owned?.get(pkg) ?? unreleased
    // Members that share a version tag share the root's changelog, so a commit to it may touch no member's folder.
    const shas = changelog
      ? graph.sortNewestFirst(new Set([...touching, ...changelog.lines.map(({ sha }) => sha)]))
      : touching
    const own = shas.flatMap((sha) => (hasCopy(sha) ? [] : (commits.get(sha) as Commit)))
    const pkgHistory = createPackageHistory(pkg, start, own, graph, (version) => plannedState(pkg, version))
    return changelog ? applyHandWrittenChangelog(pkgHistory, changelog) : pkgHistory
  }
  const pkgHistories = [...starts].map(([pkg, start]) => {
    const notesStart = notesStarts.get(pkg) as LastStableAndTags
    return {
      ...buildPackageHistory(pkg, start),
      sinceRelease: notesStart === start ? undefined : buildPackageHistory(pkg, notesStart),
    }
  })
  const formerNames = ownership?.formerNames ?? new Map()
  const history: ProjectHistory = {
    head,
    graph,
    commits,
    pkgHistories,
    tags,
    formerNames,
    origins: new Map(),
    findBundled: ownership?.findBundled,
  }
  const doubtfulTags = findTagsToCheckForOtherTool(history)
  if (doubtfulTags.length === 0) return history
  await options.fetching
  return { ...history, origins: await detectWhichToolMadeTags(checkout, tags, doubtfulTags) }
}

/** The returned function gives a package's last stable, and its stable on HEAD if it has one. */
export function createLastStablesLookup({
  pkgHistories,
  head,
}: ProjectHistory): (pkg: Package) => (VersionTag | undefined)[] {
  const byPackage = new Map(pkgHistories.map((pkgHistory) => [pkgHistory.pkg, pkgHistory]))
  return (pkg) => [
    byPackage.get(pkg)?.lastStable,
    byPackage.get(pkg)?.tags.stables.find(({ commit }) => commit === head),
  ]
}

/** We first read history as if every tagged version were published, and read it again if a release is unfinished. */
export async function rereadHistoryIfReleasesUnfinished(
  checkout: Checkout,
  historyByTags: ProjectHistory,
  since: UnreleasedHistoryStartMode,
  { evidence, assumed }: ReadHistoryOptions & { evidence: VersionEvidence },
): Promise<ProjectHistory> {
  const areAllReleased = [...evidence.open.values()].every(({ pkg, tag }) =>
    hasOrWillGetReleasePage(evidence, pkg, tag.version.version),
  )
  return areAllReleased && !assumed
    ? historyByTags
    : readHistory(checkout, historyByTags.tags, since, { evidence, assumed })
}

async function applyCommitMessageCorrections(
  { git }: Checkout,
  commits: Map<string, Commit>,
  graph: CommitGraph,
  unreleased: string[],
): Promise<Map<string, Commit>> {
  const amending = unreleased.filter((sha) => commits.get(sha)?.body.amends.length)
  if (amending.length === 0) return commits
  const changes = await readFileChanges(git, graph.listAncestry(amending))
  return applyAmendsFooters(commits, unreleased, new Set(amending.filter((sha) => !changes.get(sha)?.length)))
}
