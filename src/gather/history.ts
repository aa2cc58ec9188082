import { type Checkout, isMonorepo } from '../connect/checkout.ts'
import { warn } from '../context/context.ts'
import type { Git } from '../git/git.ts'
import {
  findCommits,
  type RawCommit,
  readAncestry,
  readChanges,
  readCommits,
  readCommitsDownTo,
} from '../git/history.ts'
import { type Commit, parseCommit } from '../plan/commits/commit.ts'
import { parseHeader } from '../plan/commits/header.ts'
import { withAmendments } from '../plan/history/amendments.ts'
import { hasReleasedCopy, PICK_NOTE, picksIn } from '../plan/history/cherry-picks.ts'
import { inDependencyOrder } from '../plan/history/dependency-order.ts'
import { Graph } from '../plan/history/graph.ts'
import { withKeptChangelog } from '../plan/history/kept-changelog.ts'
import { type Since, type Start, startOf, startsSeries } from '../plan/history/last-stable.ts'
import { withMerges } from '../plan/history/merges.ts'
import { type History, type PackageHistory, toPackageHistory } from '../plan/history/package-history.ts'
import { namedTargets } from '../plan/history/reverts.ts'
import type { PackageTags, TagCommits, VersionTag } from '../plan/history/version-tags.ts'
import { type Evidence, hasOwnNotes, isReleased, specOf, stateOf } from '../plan/state/state.ts'
import { findDoubtedTags } from '../plan/versions/doubted-tags.ts'
import { listSome, shortSha } from '../primitives/text.ts'
import { problem } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import type { VersionState } from '../public/readings.ts'
import { readPackageTags } from './package-tags.ts'
import { readTagOrigins } from './tag-origins.ts'

interface HistoryOptions {
  /** The commit to read from. The default is HEAD. */
  head?: string
  /** Without evidence, every version tag counts as published. */
  evidence?: Evidence | undefined
  /** States to plan with in place of the true ones, by `name@version`. */
  assumed?: ReadonlyMap<string, VersionState> | undefined
  /** This promise settles once the checkout has fetched the remote's tags. */
  fetching?: Promise<unknown>
}

/** Reads every package's unreleased commits. The number of git processes does not grow with the project. */
export async function readHistory(
  checkout: Checkout,
  tags: TagCommits,
  since: Since,
  options: HistoryOptions = {},
): Promise<History> {
  const { context, git, project, repository } = checkout
  const { head = repository.head, evidence, assumed } = options
  const packages = inDependencyOrder(project.packages)
  const tagsOf = await readPackageTags(checkout, tags)
  const mayStart = startsSeries(since, head)
  const plannedState = (pkg: Package, version: string): VersionState =>
    assumed?.get(specOf(pkg, version)) ?? (evidence ? stateOf(evidence, pkg, version) : 'published')
  const startsNotes = (pkg: Package, tag: VersionTag): boolean =>
    mayStart(tag) &&
    (!evidence ||
      (hasOwnNotes(evidence, pkg, tag.version.version) && isReleased(plannedState(pkg, tag.version.version))))
  const floors = packages.map((pkg) => tagsOf(pkg).stables.find((tag) => startsNotes(pkg, tag)))
  const recent = await readRecentCommits(git, head, packages.map(tagsOf), floors)
  const graph = new Graph(recent?.map(({ ancestry }) => ancestry) ?? (await readAncestry(git, head)))

  const starts = new Map(packages.map((pkg) => [pkg, startOf(pkg, tagsOf(pkg), graph, mayStart)]))
  const findNotesStart = (pkg: Package, start: Start): Start =>
    !start.lastStable || startsNotes(pkg, start.lastStable)
      ? start
      : startOf(pkg, tagsOf(pkg), graph, (tag) => startsNotes(pkg, tag))
  const notesStarts = new Map([...starts].map(([pkg, start]) => [pkg, findNotesStart(pkg, start)]))
  const bases = [...starts.values(), ...notesStarts.values()].map(({ lastStable }) => lastStable?.commit)
  const released = [...new Set(bases.flatMap((base) => base ?? []))]
  const unreleased = graph.after(bases)
  const untagged = packages.filter((pkg) => tagsOf(pkg).stables.length === 0)
  // A commit whose cherry-picked copy is already released can only have come in by a merge.
  const mayHaveCopies = !recent && unreleased.some((sha) => graph.parentsOf(sha).length > 1)
  const [rawCommits, ownership, copies] = await Promise.all([
    recent ?? readCommits(git, [...new Set([...unreleased, ...released])]),
    isMonorepo(checkout) || (project.root.folder && project.root.ownSettings.paths)
      ? import('./ownership.ts').then((module) => module.readOwnership(checkout, graph, unreleased, untagged))
      : undefined,
    mayHaveCopies ? findCommits(git, released, PICK_NOTE) : [],
  ])
  const parsed = new Map(rawCommits.map((raw) => [raw.sha, parseCommit(raw, raw.ancestry.length > 2)]))
  const commits = withMerges(await applyAmendingCommits(checkout, parsed, graph, unreleased), graph, head)
  const truncated = rawCommits.filter(({ isTruncated }) => isTruncated).map(({ sha }) => shortSha(sha))
  if (truncated.length > 0)
    warn(
      context,
      problem('commit_message_too_long', `Only the first 1 MiB was read of the message of ${listSome(truncated)}.`),
    )

  const picks = picksIn(copies)
  const owned = ownership?.assign((sha) => commits.get(sha)?.header?.scope)
  const changelogRanges = [...starts, ...notesStarts].flatMap(([pkg, start], index) => {
    if (pkg.settings.preset !== 'changelog' || (index >= starts.size && start === starts.get(pkg))) return []
    const isOut = ({ commit, version }: VersionTag): boolean =>
      since === 'beginning' && graph.has(commit) && isReleased(plannedState(pkg, version.version))
    return [{ pkg, start, stables: start.tags.stables.filter(isOut).reverse() }]
  })
  const changelogs =
    changelogRanges.length > 0
      ? await (await import('./changelogs.ts')).readChangelogs(checkout, { graph, head, commits }, changelogRanges)
      : undefined
  const buildPackageHistory = (pkg: Package, start: Start): PackageHistory => {
    const hasCopy = hasReleasedCopy(picks, graph, start.lastStable?.commit)
    const changelog = changelogs?.get(start)
    const touching = owned?.get(pkg) ?? unreleased
    // A product's changelog is at the root, where a commit touches no member.
    const shas = changelog ? graph.inOrder(new Set([...touching, ...changelog.lines.map(({ sha }) => sha)])) : touching
    const own = shas.flatMap((sha) => (hasCopy(sha) ? [] : (commits.get(sha) as Commit)))
    const pkgHistory = toPackageHistory(pkg, start, own, graph, (version) => plannedState(pkg, version))
    return changelog ? withKeptChangelog(pkgHistory, changelog) : pkgHistory
  }
  const pkgHistories = [...starts].map(([pkg, start]) => {
    const notesStart = notesStarts.get(pkg) as Start
    return {
      ...buildPackageHistory(pkg, start),
      sinceRelease: notesStart === start ? undefined : buildPackageHistory(pkg, notesStart),
    }
  })
  const formerNames = ownership?.formerNames ?? new Map()
  const history: History = {
    head,
    graph,
    commits,
    pkgHistories,
    tags,
    formerNames,
    origins: new Map(),
    findBundled: ownership?.findBundled,
  }
  const doubted = findDoubtedTags(history)
  if (doubted.length === 0) return history
  await options.fetching
  return { ...history, origins: await readTagOrigins(checkout, tags, doubted) }
}

/** The returned function gives a package's last stable, and its stable on HEAD if it has one. */
export function lastStablesIn({ pkgHistories, head }: History): (pkg: Package) => (VersionTag | undefined)[] {
  const byPackage = new Map(pkgHistories.map((pkgHistory) => [pkgHistory.pkg, pkgHistory]))
  return (pkg) => [
    byPackage.get(pkg)?.lastStable,
    byPackage.get(pkg)?.tags.stables.find(({ commit }) => commit === head),
  ]
}

/**
 * History is first read as if every version tag were published. It is read again only if the evidence says otherwise.
 */
export async function applyEvidence(
  checkout: Checkout,
  historyByTags: History,
  since: Since,
  { evidence, assumed }: HistoryOptions & { evidence: Evidence },
): Promise<History> {
  const areAllReleased = [...evidence.open.values()].every(({ pkg, tag }) =>
    hasOwnNotes(evidence, pkg, tag.version.version),
  )
  return areAllReleased && !assumed
    ? historyByTags
    : readHistory(checkout, historyByTags.tags, since, { evidence, assumed })
}

async function applyAmendingCommits(
  { git }: Checkout,
  commits: Map<string, Commit>,
  graph: Graph,
  unreleased: string[],
): Promise<Map<string, Commit>> {
  const amending = unreleased.filter((sha) => commits.get(sha)?.body.amends.length)
  if (amending.length === 0) return commits
  const changes = await readChanges(git, graph.ancestryOf(amending))
  return withAmendments(commits, unreleased, new Set(amending.filter((sha) => !changes.get(sha)?.length)))
}

/**
 * Usually every path from HEAD ends at the highest stable, so only the commits down to it are needed. Otherwise this
 * returns undefined and the caller reads all of history, since git's own `A..B` errs when commit dates are wrong.
 */
async function readRecentCommits(
  git: Git,
  head: string,
  tags: PackageTags[],
  highest: (VersionTag | undefined)[],
): Promise<RawCommit[] | undefined> {
  const [floor, ...otherFloors] = new Set(highest.map((tag) => tag?.commit))
  // A tag in another format counts only depending on where the package's own tags are, which takes all of history.
  if (otherFloors.length > 0 || highest.some((tag) => tag && tag.source !== 'own')) return undefined
  const commits = await readCommitsDownTo(git, head, floor)
  if (!floor) return commits
  const known = new Set(commits.map(({ sha }) => sha))
  const isClosed = commits.every(
    ({ sha, ancestry }) => sha === floor || (ancestry.length > 1 && ancestry.every((one) => known.has(one))),
  )
  const hasMarkers = tags.every(({ markers }) => markers.every(({ commit }) => known.has(commit)))
  const isRevert = (message: string): boolean =>
    parseHeader(message.trimStart().split('\n', 1)[0] ?? '')?.type === 'revert'
  const isKnown = (named: string): boolean => known.has(named) || commits.some(({ sha }) => sha.startsWith(named))
  // A revert's target may be older, and only all of history shows whether it exists.
  const hasTargets = commits.every(({ message }) => {
    const named = namedTargets(message)
    return named.length === 0 || !isRevert(message) || named.every(isKnown)
  })
  return known.has(floor) && isClosed && hasMarkers && hasTargets ? commits : undefined
}
