import { baseOf } from '../../plan/commits/bump.ts'
import { buildNumberOf, identifierOf, parseVersion, tagWith } from '../../plan/history/version-tags.ts'
import { listVersions } from '../../plan/state/state.ts'
import { prVersionsIn } from '../../plan/versions/pr-version.ts'
import { listSome } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { Decision, Run } from '../run.ts'
import type { Parcel } from './release-json.ts'

/**
 * Says why nothing is released if another run got ahead of this preview or PR build after it was packed. That is no
 * failure, and the tarball cannot take another version, since its build may have inlined this one.
 */
export function overtakenBetweenJobs(run: Run, { packages }: Parcel, { stops }: Decision): Problem | undefined {
  if (run.facts.target.kind === 'stable' || packages.length === 0) return undefined
  const taken = packages.filter(({ name, version }) => isVersionOvertaken(run, name, version))
  const summary = `Another run has released since ${listSome(taken.map(({ name, version }) => `${name}@${version}`))} was packed, so that number is gone.`
  const fix = 'The next release will have this commit. For one of its own, pack and deliver again.'
  return stops[0] ?? (taken.length > 0 ? problem('superseded', summary, fix) : undefined)
}

function isVersionOvertaken({ facts }: Run, name: string, version: string): boolean {
  const { history, target } = facts
  const pkgHistory = history.pkgHistories.find(({ pkg }) => pkg.name === name)
  if (!pkgHistory) return false
  if (target.kind === 'pr') {
    const [packed] = prVersionsIn([version], target.number)
    const [newest] = prVersionsIn(listVersions(facts, name), target.number)
    return !!packed && !!newest && newest.count >= packed.count && newest.version !== version
  }
  const parsed = parseVersion(version)
  if (!parsed) return false
  const { previews, floor } = pkgHistory
  const holder = tagWith(pkgHistory.tags, version)?.commit
  const isOfLaterCommit = holder !== undefined && !history.graph.has(holder)
  const isPassed = previews.some(
    (tag) =>
      tag.commit !== history.head &&
      identifierOf(tag.version) === identifierOf(parsed) &&
      buildNumberOf(tag.version) >= buildNumberOf(parsed),
  )
  return isOfLaterCommit || isPassed || baseOf(parsed).compare(floor) <= 0
}
