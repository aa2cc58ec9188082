import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { type PackageHistory, type ProjectHistory, warnOfUntypedCommits } from '../history/package-history.ts'
import { getStableVersionOfRelease, type Release } from '../versions/plan-releases.ts'
import { warnOfIgnoredReleaseAsFooters, warnOfUnmatchedAmendments } from './amends-and-release-as-footers.ts'
import { warnOfBumpInSquashBody } from './bump-in-squash-body.ts'
import { warnIfChangelogVersionIsAhead, warnOfUnlistedBreaks } from './hand-written-changelog-mistakes.ts'
import { warnIfPreviewsAreBelowLatest, warnOfHigherVersionsInGit } from './ignored-higher-versions-in-git.ts'
import type { UncheckedPlan } from './run-checks.ts'
import { warnIfTagOwnerIsUnclear } from './unclear-tag-owner.ts'
import { checkWorkingTreeClean } from './uncommitted-changes.ts'
import { warnIfLastStableUnpublished, warnOfUnpublishedStables } from './unpublished-stables.ts'
import { warnIfReleaseAsIsTooLow } from './version-forced-too-low.ts'
import { warnOfHigherRegistryVersions } from './version-going-backwards.ts'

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

export function collectVersionWarnings(facts: PlanningFacts, releases: readonly Release[]): Problem[] {
  const { history, target, metadataByName } = facts
  if (target.kind === 'pr') return []
  const upcomingStables = releases.flatMap((release) =>
    release.origin === 'new' ? [{ pkgHistory: release.pkgHistory, upcoming: getStableVersionOfRelease(release) }] : [],
  )
  const isTrunksPreview = target.kind === 'preview' && !target.line && !target.channel
  const getLatest = ({ pkg }: PackageHistory) => metadataByName.get(pkg.name)?.distTags.get('latest')
  return [
    ...releases.flatMap(warnIfReleaseAsIsTooLow),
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

/** `npm publish` would use the dist-tag in `publishConfig.tag`, so a user may expect dripip to use it too. */
export function warnOfIgnoredPublishConfigTag(packages: readonly Package[]): Problem[] {
  const files = packages.flatMap(({ file, publishConfig }) => (publishConfig.tag ? file : []))
  const summary = `${formatShortList(files)} sets publishConfig.tag, which dripip does not follow: stables go to latest.`
  const fix = 'Remove it. To name the dist-tag of previews, set "previewTag" or "branches".'
  return files.length > 0 ? [createProblem('setting_ignored', summary, fix, { files })] : []
}
