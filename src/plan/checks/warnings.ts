import parse from 'semver/functions/parse.js'
import gtr from 'semver/ranges/gtr.js'
import validRange from 'semver/ranges/valid.js'
import { formatByteSize, formatCount, formatShortList, truncate } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import { PLACEHOLDER_VERSION } from '../../public/own-version.ts'
import type { Problem } from '../../public/problem.ts'
import { stripPreRelease } from '../commits/bump.ts'
import { findLargerChangeInSquashBody } from '../commits/commit-types.ts'
import type { PlanningFacts } from '../facts.ts'
import { formatAmendCommand } from '../history/amendments.ts'
import {
  formatShaAndSubject,
  type PackageHistory,
  type ProjectHistory,
  warnOfUntypedCommits,
} from '../history/package-history.ts'
import { getVersionState } from '../state/version-state.ts'
import { formatReleaseLabel, getUpcomingStable, type Release } from '../versions/releases.ts'
import { checkWorkingTreeClean } from './branch.ts'
import { warnIfChangelogVersionIsAhead, warnOfUnlistedBreaks } from './changelog.ts'
import type { UncheckedPlan } from './checks.ts'
import { warnIfForcedTooLow, warnOfIgnoredReleaseAsFooters, warnOfUnmatchedAmendments } from './footers.ts'
import { warnIfTagOwnerIsUnclear, warnOfHigherRegistryVersions } from './going-back.ts'
import { warnIfPreviewsAreBelowLatest, warnOfHigherVersionsInGit } from './higher-versions.ts'
import { warnIfLastStableUnpublished, warnOfUnpublishedStables } from './unpublished-stables.ts'
import { listFittingDependencyVersions } from './version.ts'

export function collectHistoryWarnings({ facts, changedFiles = [], pkgHistories, releases }: UncheckedPlan): Problem[] {
  if (facts.target.kind === 'pr') {
    const fix = 'A pull-request release goes ahead with them.'
    return checkWorkingTreeClean(changedFiles).map((problem) => ({ ...problem, fix }))
  }
  const packages = pkgHistories.map(({ pkg }) => pkg)
  const getsNoStable = facts.target.kind === 'stable' && releases.length === 0
  return [
    ...warnOfUntypedCommits(pkgHistories),
    ...collectCommitMessageWarnings(facts.history, pkgHistories),
    ...warnOfUnpublishedStables(facts, packages, releases),
    ...(getsNoStable ? pkgHistories.flatMap((one) => warnIfLastStableUnpublished(facts, one)) : []),
  ]
}

/** Warns of each part of a commit message that dripip ignores, although its author expects an effect. */
export function collectCommitMessageWarnings(
  history: ProjectHistory,
  pkgHistories: readonly PackageHistory[],
): Problem[] {
  return [
    ...warnOfBumpInSquashBody(pkgHistories),
    ...warnOfUnmatchedAmendments(history),
    ...warnOfIgnoredReleaseAsFooters(history, pkgHistories),
    ...warnOfUnlistedBreaks(history, pkgHistories),
  ]
}

function warnOfBumpInSquashBody(pkgHistories: readonly PackageHistory[]): Problem[] {
  const found = pkgHistories.flatMap(({ pkg, changes }) =>
    changes.flatMap((change) => {
      const entry = findLargerChangeInSquashBody(change, pkg.settings)
      return entry ? [{ change, entry }] : []
    }),
  )
  const texts = new Map(
    found.map(({ change, entry }) => [
      change.sha,
      `${formatShaAndSubject(change)} lists "${truncate(entry.subject, 60)}"`,
    ]),
  )
  const summary = `Only a commit's header counts, and ${formatShortList([...texts.values()], 3)}, which would bump more.`
  const fix = `If the entry is right, make it the header:  ${formatAmendCommand(found[0]?.change, found[0]?.entry.header)}`
  return texts.size > 0 ? [createProblem('bump_in_body', summary, fix, { commits: [...texts.keys()] })] : []
}

export function collectVersionWarnings(facts: PlanningFacts, releases: readonly Release[]): Problem[] {
  const { history, target, metadataByName } = facts
  if (target.kind === 'pr') return []
  const upcomingStables = releases.flatMap((release) =>
    release.origin === 'new' ? [{ pkgHistory: release.pkgHistory, upcoming: getUpcomingStable(release) }] : [],
  )
  const isTrunksPreview = target.kind === 'preview' && !target.line && !target.channel
  const getLatest = ({ pkg }: PackageHistory) => metadataByName.get(pkg.name)?.distTags.get('latest')
  return [
    ...releases.flatMap(warnIfForcedTooLow),
    ...warnOfHigherVersionsInGit(history, upcomingStables),
    ...upcomingStables.flatMap(({ pkgHistory, upcoming }) => warnIfChangelogVersionIsAhead(pkgHistory, upcoming)),
    ...(isTrunksPreview
      ? upcomingStables.flatMap((one) => warnIfPreviewsAreBelowLatest(one, getLatest(one.pkgHistory)))
      : []),
    ...releases.flatMap((release) => [
      ...warnOfHigherRegistryVersions(facts, release),
      ...warnIfTagOwnerIsUnclear(facts, release),
    ]),
  ]
}

/** dripip keeps a range that the author wrote, even when the workspace dependency's version has left that range. */
export function warnOfOutgrownRanges(releases: readonly Release[], versions: ReadonlyMap<string, string>): Problem[] {
  return releases.flatMap(({ pkg, resolvedDependencies }) =>
    resolvedDependencies.flatMap(({ dependency: { name, field, rangeOperator, range } }) => {
      const current = parse(versions.get(name))
      if (!current || rangeOperator !== undefined || field === 'devDependencies' || !validRange(range)) return []
      if (!gtr(stripPreRelease(current), range)) return []
      const summary = mergeableText`${pkg.name} needs ${name}@${range}, which leaves out ${stripPreRelease(current)}.`
      const fix = `Raise that range in ${pkg.file}, or use "workspace:^" or "^${PLACEHOLDER_VERSION}" to follow the sibling.`
      return [createProblem('range_outgrown', summary, fix, { name: pkg.name, sibling: name, range })]
    }),
  )
}

export function warnOfStablesSkippedBehindRemote(wanted: readonly Release[]): Problem[] {
  const names = wanted.flatMap(({ origin, pkg }) => (origin === 'new' ? pkg.name : []))
  const summary = `HEAD is behind the remote branch, so no new stable of ${formatShortList(names)} is made here.`
  const fix = 'Catch up, then run this again:  git pull'
  return names.length > 0 ? [createProblem('branch_not_synced_with_remote', summary, fix, { names })] : []
}

export function warnOfYankedDependencies(facts: PlanningFacts, releases: readonly Release[]): Problem[] {
  const byName = new Map(releases.map((release) => [release.pkg.name, release]))
  return releases.flatMap(({ pkg, resolvedDependencies, origin }) =>
    resolvedDependencies.flatMap((link) => {
      const { name, field } = link.dependency
      const isYanked = (version: string): boolean => getVersionState(facts, link.dependency, version) === 'yanked'
      if (origin !== 'new' || field === 'devDependencies' || (link.version && !isYanked(link.version))) return []
      const fitting = listFittingDependencyVersions(facts, { ...link, version: undefined }, byName)
      if (fitting.length === 0 || !fitting.every(isYanked)) return []
      const summary = mergeableText`${pkg.name} can only be installed with ${name}@${fitting.at(-1)}, which is yanked.`
      const fix = `Release a fix of ${name}, which releases its dependents too.`
      return [createProblem('dependent_pinned', summary, fix, { name: pkg.name, sibling: name })]
    }),
  )
}

/** Warns when a stable will not become `latest`, or when a pre-release may become `latest`. */
export function warnOfUnexpectedLatest(
  { target, metadataByName }: PlanningFacts,
  releases: readonly Release[],
): Problem[] {
  const fresh = releases.filter(({ origin }) => origin === 'new')
  const outranked = fresh.flatMap((release) => {
    const { distTag, pointers, hold } = release.pointerTargets
    const wanted = hold?.channel ?? 'latest'
    if (target.kind !== 'stable' || distTag === wanted || (target.line && !hold)) return []
    const summary = mergeableText`${formatReleaseLabel(release)} goes to ${distTag}, since ${pointers[0]?.rivals[0]} is higher.`
    return createProblem('not_highest_stable', summary, `To become ${wanted}, go above that with --release-as.`)
  })
  const firsts = fresh.flatMap(({ pkg, pointerTargets }) =>
    (target.kind !== 'stable' || pointerTargets.hold) && metadataByName.get(pkg.name)?.versions.size === 0
      ? pkg.name
      : [],
  )
  const summary = `This is the first version of ${formatShortList(firsts)}, so the registry may also make it latest${target.kind === 'stable' ? '' : ' until there is a stable'}.`
  const early = createProblem('first_version_is_prerelease', summary, undefined, { names: firsts })
  return firsts.length > 0 ? [...outranked, early] : outranked
}

/** `npm publish` would use the dist-tag in `publishConfig.tag`, so a user may expect dripip to use it too. */
export function warnOfIgnoredPublishConfigTag(packages: readonly Package[]): Problem[] {
  const files = packages.flatMap(({ file, publishConfig }) => (publishConfig.tag ? file : []))
  const summary = `${formatShortList(files)} sets publishConfig.tag, which dripip does not follow: stables go to latest.`
  const fix = 'Remove it. To name the dist-tag of previews, set "previewTag" or "branches".'
  return files.length > 0 ? [createProblem('setting_ignored', summary, fix, { files })] : []
}

/** These are half of the limits that registries are known to have: 100 MB of metadata, and 5,000 versions. */
const NEARLY_FULL = { bytes: 50e6, versions: 2500 }

export function warnIfRegistryNearlyFull({ metadataByName }: PlanningFacts, releases: readonly Release[]): Problem[] {
  return releases.flatMap(({ pkg: { name } }) => {
    const { versions, bytes = 0 } = metadataByName.get(name) ?? {}
    if (!versions || (versions.size <= NEARLY_FULL.versions && bytes <= NEARLY_FULL.bytes)) return []
    const has =
      formatCount(versions.size, 'version') +
      (bytes > NEARLY_FULL.bytes ? ` in ${formatByteSize(bytes)} of metadata` : '')
    const summary = mergeableText`${name} has ${has}. Some registries take no more past 5,000 versions or 100 MB.`
    return [createProblem('registry_nearly_full', summary, 'Release fewer pull requests and previews.', { name })]
  })
}
