import { formatFinishReleaseCommand } from '../../plan/checks/unpublished-stables.ts'
import type { VersionTag } from '../../plan/history/parse-version-tags.ts'
import { listDistTagsReleaseGets, type PointerTargets } from '../../plan/versions/choose-dist-tags-and-pointers.ts'
import { quoteForShell } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { InspectedVersion } from '../version-state-for-yank-and-promote.ts'

/** Lists why a version cannot be promoted. The list is empty for a stable that users can install. */
export function listUnpromotableProblems({ pkg, tag, label, state, metadata }: InspectedVersion): Problem[] {
  const { version } = tag.version
  const refuse = (code: Problem['code'], why: string, fix: string): Problem[] => [
    createProblem(code, `${label} ${why}, so it cannot be promoted.`, fix, { name: pkg.name, version }),
  ]
  if (metadata?.unpublished.has(version)) return refuse('invalid_usage', 'was unpublished', 'Release a new version.')
  if (state === 'published') return []
  if (state === 'staged') return refuse('awaiting_approval', 'waits for approval', 'Approve it first:  dripip approve')
  if (state === 'blocked')
    return refuse('registry_refused', "is blocked by the registry's scan", 'Commit a fix, and release that.')
  if (state === 'hidden')
    return refuse('not_visible_yet', 'is still being scanned', 'Run this again once the registry shows it.')
  const fix = `Finish it first:  ${formatFinishReleaseCommand(pkg, tag.name, version)}`
  return refuse('last_stable_not_published', 'is tagged, and is not on the registry', fix)
}

/** Returns the dist-tag that a promotion sets: `latest`, or a version branch's own, such as `latest-v2`. */
export function chooseLatestDistTagName(pointerTargets: PointerTargets): string | undefined {
  return listDistTagsReleaseGets(pointerTargets).find((name) => name.startsWith('latest'))
}

/** `promote` never moves `latest` down. That is an error, or a warning if it has other work, such as undoing a yank. */
export function checkNoHigherStableKeepsLatest(
  { name }: VersionTag,
  { pointers }: PointerTargets,
  toTagName: (version: string) => string,
  hasOtherWork: boolean,
): Problem | undefined {
  const higher = pointers.find((pointer) => pointer.name === 'latest')?.rivals[0]
  if (!higher) return undefined
  const summary = `${name} does not become latest, since ${higher} is higher.`
  const fix = `promote never moves latest down. To take that one back:  dripip yank ${quoteForShell(toTagName(higher))}`
  return createProblem(hasOtherWork ? 'not_highest_stable' : 'version_goes_back', summary, fix, { higher })
}
