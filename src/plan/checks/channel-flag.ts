import { quoteForShell } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { getPreviewPointerName } from '../history/branch-roles-and-preview-channels.ts'
import { getVersionState, isReleasedState } from '../state/version-state.ts'
import { type Release, requireGitTag } from '../versions/plan-releases.ts'

/** Ignoring --channel would publish to a dist-tag that the user did not ask for, so the plan fails instead. */
export function checkChannelFlag(facts: PlanningFacts, releases: readonly Release[]): Problem[] {
  const { channel } = facts.flags
  if (channel === undefined) return []
  const check = facts.target.kind === 'stable' ? checkNotBegunOnOtherChannel : checkChannelNotReserved
  return releases.flatMap((release) => check(facts, release, channel)).slice(0, 1)
}

function checkChannelNotReserved({ target }: PlanningFacts, { pkg }: Release, channel: string): Problem[] {
  const own = getPreviewPointerName(target, pkg.settings)
  if (own === channel) return []
  const summary = `The channel ${channel} is kept for the previews of the main branch or of a version branch.`
  return [createProblem('invalid_usage', summary, `Choose another name, or leave out --channel to release on ${own}.`)]
}

function checkNotBegunOnOtherChannel(facts: PlanningFacts, release: Release, channel: string): Problem[] {
  const { pkg, version, pointerTargets } = release
  if (pointerTargets.hold?.channel === channel || isReleasedState(getVersionState(facts, pkg, version))) return []
  const claimed = pointerTargets.hold?.channel ?? pointerTargets.distTag
  const summary = `${requireGitTag(release)} was begun for ${claimed}, so it cannot go to ${channel}.`
  const fix = `Leave out --channel to finish it there. Or give it up, then run this again:  dripip yank ${quoteForShell(requireGitTag(release))}`
  return [createProblem('invalid_usage', summary, fix)]
}
