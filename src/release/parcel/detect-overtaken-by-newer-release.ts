import { stripPreRelease } from '../../plan/commits/semver-arithmetic.ts'
import {
  findVersionTag,
  getPreviewBuildNumber,
  getPreviewIdentifier,
  parseStableOrPreview,
} from '../../plan/history/parse-version-tags.ts'
import { listRegistryAndGitVersions } from '../../plan/state/version-state.ts'
import { parsePrVersions } from '../../plan/versions/pr-version-format.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { ReleaseDecision, ReleaseRun } from '../run-and-decision-types.ts'
import type { Parcel } from './release-json.ts'

/**
 * Says why nothing is released if another run has overtaken this preview or PR build since it was packed. That is no
 * failure. We cannot give the tarball a new version, since the build may have written the old one into its files.
 */
export function describeOvertakenParcel(
  run: ReleaseRun,
  { packages }: Parcel,
  { stops }: ReleaseDecision,
): Problem | undefined {
  if (run.facts.target.kind === 'stable' || packages.length === 0) return undefined
  const taken = packages.filter(({ name, version }) => isVersionOvertaken(run, name, version))
  const summary = `Another run has released since ${formatShortList(taken.map(({ name, version }) => `${name}@${version}`))} was packed, so that number is gone.`
  const fix = 'The next release will have this commit. For one of its own, pack and deliver again.'
  return stops[0] ?? (taken.length > 0 ? createProblem('superseded', summary, fix) : undefined)
}

function isVersionOvertaken({ facts }: ReleaseRun, name: string, version: string): boolean {
  const { history, target } = facts
  const pkgHistory = history.pkgHistories.find(({ pkg }) => pkg.name === name)
  if (!pkgHistory) return false
  if (target.kind === 'pr') {
    const [packed] = parsePrVersions([version], target.number)
    const [newest] = parsePrVersions(listRegistryAndGitVersions(facts, name), target.number)
    return !!packed && !!newest && newest.count >= packed.count && newest.version !== version
  }
  const parsed = parseStableOrPreview(version)
  if (!parsed) return false
  const { previews, lastStableVersion } = pkgHistory
  const taggedCommit = findVersionTag(pkgHistory.tags, version)?.commit
  const isOfLaterCommit = taggedCommit !== undefined && !history.graph.has(taggedCommit)
  const isPassed = previews.some(
    (tag) =>
      tag.commit !== history.head &&
      getPreviewIdentifier(tag.version) === getPreviewIdentifier(parsed) &&
      getPreviewBuildNumber(tag.version) >= getPreviewBuildNumber(parsed),
  )
  return isOfLaterCommit || isPassed || stripPreRelease(parsed).compare(lastStableVersion) <= 0
}
