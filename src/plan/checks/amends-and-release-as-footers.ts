// Errors and warnings about the footers `Amends:` and `Release-As:`.

import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { getBumpAdjustedForZeroMajor } from '../commits/bump-and-section-by-type.ts'
import type { Commit } from '../commits/parse-commit.ts'
import { applyBump, getBumpBetween } from '../commits/semver-arithmetic.ts'
import { adviseLoweringBump, expandShortSha, formatAmendsFooterCommitCommand } from '../history/amends-footer.ts'
import { formatShaAndSubject, type PackageHistory, type ProjectHistory } from '../history/package-history.ts'
import { parseReleaseAsVersion, type ReleaseAsFooter } from '../versions/release-as-footer.ts'

/** Searches all commits and not each package's own, since an empty commit in a monorepo may belong to no package. */
function filterCommitsAfterAllStables(
  { commits, graph, pkgHistories }: ProjectHistory,
  matches: (commit: Commit) => unknown,
): Commit[] {
  const isRecent = (sha: string): boolean =>
    pkgHistories.every(({ lastStable }) => graph.isAfter(lastStable?.commit, sha))
  return [...commits.values()].filter((commit) => matches(commit) && isRecent(commit.sha))
}

function collectUnreleasedShas({ pkgHistories }: ProjectHistory): Set<string> {
  return new Set(pkgHistories.flatMap(({ unreleasedCommits }) => unreleasedCommits.map(({ sha }) => sha)))
}

/** Warns of each `Amends:` footer that names no unreleased commit, unless its own commit was amended since. */
export function warnOfUnmatchedAmendments(history: ProjectHistory): Problem[] {
  const amending = filterCommitsAfterAllStables(history, ({ body }) => body.amends.length)
  if (amending.length === 0) return []
  const known = new Set([...collectUnreleasedShas(history), ...amending.map(({ sha }) => sha)])
  const withdrawn = new Set(amending.flatMap(({ body }) => body.amends.map((named) => expandShortSha(known, named))))
  return amending.flatMap((commit) =>
    commit.body.amends.flatMap((named) => {
      if (expandShortSha(known, named) || withdrawn.has(commit.sha)) return []
      const summary = mergeableText`${formatShaAndSubject(commit)} amends ${named}, which is no commit since the last stable.`
      const fix = `A stable's commits cannot be amended. If the sha is wrong, name the right one in a new commit. To withdraw it:  ${formatAmendsFooterCommitCommand(commit, { type: 'chore', isBreaking: false })}`
      return [createProblem('footer_ignored', summary, fix, { commits: [commit.sha], amends: named })]
    }),
  )
}

export function warnOfIgnoredReleaseAsFooters(
  history: ProjectHistory,
  pkgHistories: readonly PackageHistory[],
): Problem[] {
  const ignored = (commit: Commit, why: string, fix: string): Problem => {
    const summary = mergeableText`"Release-As: ${commit.body.releaseAs}" in ${formatShaAndSubject(commit)} ${why}.`
    return createProblem('footer_ignored', summary, fix, { commits: [commit.sha] })
  }
  const tooLow = pkgHistories.flatMap(({ releaseAsCommits, lastStableVersion }) =>
    releaseAsCommits
      .filter((commit) => !parseReleaseAsVersion(commit, lastStableVersion))
      .map((commit) =>
        ignored(commit, `is no stable above ${lastStableVersion}`, 'Name a higher X.Y.Z in a new commit.'),
      ),
  )
  const withFooter = filterCommitsAfterAllStables(history, ({ body }) => body.releaseAs)
  const owned = withFooter.length > 0 ? collectUnreleasedShas(history) : undefined
  const fix = 'Put it in a commit that touches the package, or in an empty one with that package as its scope.'
  return [
    ...tooLow,
    ...withFooter.filter(({ sha }) => !owned?.has(sha)).map((commit) => ignored(commit, 'belongs to no package', fix)),
  ]
}

/** Fails if a commit after a `Release-As:` footer needs a higher version, since the footer's author could not know. */
export function checkReleaseAsFooterHighEnough(
  { graph }: ProjectHistory,
  pkgHistory: PackageHistory,
  footer: ReleaseAsFooter | undefined,
): Problem[] {
  if (!footer) return []
  const { pkg, changes, lastStableVersion } = pkgHistory
  const { version, commit } = footer
  const causes = changes.filter(
    (change) =>
      change.sha !== commit.sha &&
      graph.isAfter(commit.amendment?.by ?? commit.sha, change.amendment?.by ?? change.sha) &&
      applyBump(lastStableVersion, getBumpAdjustedForZeroMajor(lastStableVersion, change)).compare(version) > 0,
  )
  const [first] = causes
  if (!first) return []
  const summary = mergeableText`${formatShaAndSubject(commit)} fixes ${pkg.name} at ${version}, and later commits need more: ${formatShortList(causes.map(formatShaAndSubject))}.`
  const fix = `Name a version again in a new "Release-As:" footer. If the type is wrong:  ${adviseLoweringBump(first, getBumpBetween(lastStableVersion, version), pkg.settings)}`
  const details = { name: pkg.name, version: version.version, commits: causes.map(({ sha }) => sha) }
  return [createProblem('bump_exceeds_limit', summary, fix, details)]
}
