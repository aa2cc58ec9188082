import { isMonorepo } from '../connect/checkout.ts'
import { respond, warn } from '../context/context.ts'
import { glanceAtRemote } from '../gather/glance-at-remote.ts'
import { readLocal } from '../gather/local-facts.ts'
import { warnOfUnsettled } from '../plan/checks/unsettled.ts'
import { bumpBetween } from '../plan/commits/bump.ts'
import type { Facts } from '../plan/facts.ts'
import { drawTree, labelsOf } from '../plan/history/commit-tree.ts'
import { effectsOf, type PackageHistory, sinceRelease, untypedWarnings } from '../plan/history/package-history.ts'
import { lineName } from '../plan/history/version-branches.ts'
import { highestFirst, tagWith } from '../plan/history/version-tags.ts'
import { stateOf } from '../plan/state/state.ts'
import { choosePreviews } from '../plan/versions/next-preview.ts'
import type { Proposal } from '../plan/versions/next-stable.ts'
import { noteGroupLeader } from '../plan/versions/reasons.ts'
import { ok } from '../problems/documents.ts'
import { selectedPackages } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { Options } from '../public/options.ts'
import type { PackageStatus, Status } from '../public/readings.ts'
import { doubtsAbout } from './offline-warnings.ts'

/** This many rows let the whole output of `status` fit a terminal of 24 lines. */
const COMMIT_TREE_ROWS = 10

export function status(options: Options): Promise<Status | Exception> {
  return respond(options, async (context) => {
    const local = await glanceAtRemote(await readLocal(context, options))
    const { checkout, branch, facts, pkgHistories, hasStates } = local
    const { proposals, choices, currentVersion } = choosePreviews(facts)
    warn(context, ...untypedWarnings(pkgHistories), ...(await doubtsAbout(local, proposals)))
    warn(context, ...warnOfUnsettled(facts, selectedPackages(checkout.project)))
    const packages = pkgHistories.map((pkgHistory): PackageStatus => {
      const preview = choices.get(pkgHistory.pkg.name)
      const current = currentVersion(pkgHistory)
      const versions = listVersionStates(facts, pkgHistory, current, hasStates)
      const { lastStable, floor } = pkgHistory
      const state = versions.find(({ tag }) => tag === lastStable?.name)?.state ?? null
      const isUnfinishedAtHead = state === 'claimed' && lastStable?.commit === facts.history.head
      const bumpType = bumpBetween(sinceRelease(pkgHistory).floor, floor)
      const proposal = proposals.get(pkgHistory.pkg.name) as Proposal
      const item: PackageStatus = {
        ...summarizeUnreleasedCommits(facts, proposal),
        ...(isUnfinishedAtHead && { nextStable: floor.version, bumpType, why: 'its release is unfinished' }),
        state,
        versions,
        lastPreview: current?.includes('-') ? current : null,
        nextPreview: preview?.origin === 'new' ? preview.version : null,
      }
      return noteGroupLeader(item, proposal)
    })
    const { line } = facts.target
    return ok(context, 'status', {
      branch: branch ?? null,
      line: line ? lineName(line) : null,
      isMonorepo: isMonorepo(checkout),
      packages,
    })
  })
}

/** Lists the last stable, the last preview, and every version whose release was begun but is not published. */
function listVersionStates(
  facts: Facts,
  pkgHistory: PackageHistory,
  current: string | undefined,
  hasStates: boolean,
): PackageStatus['versions'] {
  const { pkg, lastStable, tags } = pkgHistory
  const open = [...facts.open.values()].flatMap((one) =>
    one.pkg === pkg && stateOf(facts, pkg, one.tag.version.version) !== 'published' ? one.tag : [],
  )
  const listed = [lastStable, current && tagWith(tags, current), ...open].flatMap((tag) => tag || [])
  return [...new Map(listed.map((tag) => [tag.name, tag])).values()]
    .sort(highestFirst)
    .map(({ name, version: { version } }) => ({
      version,
      tag: name,
      state: hasStates ? stateOf(facts, pkg, version) : null,
    }))
}

function summarizeUnreleasedCommits(
  { history, holds }: Facts,
  { pkgHistory, version, why, decidedBy }: Proposal,
): Omit<PackageStatus, 'state' | 'versions' | 'lastPreview' | 'nextPreview'> {
  const effects = effectsOf(pkgHistory)
  const counts = { major: 0, minor: 0, patch: 0, none: 0, reverted: 0 }
  for (const effect of effects.values()) counts[effect]++
  const important = decidedBy ? [decidedBy.sha] : []
  const { name = '', commit = '' } = pkgHistory.lastStable ?? {}
  const held = holds?.has(name) ? [[commit, `held on ${holds.get(name)}`] as const] : []
  const rows = drawTree(history, pkgHistory, labelsOf(history.head, pkgHistory, held), important, COMMIT_TREE_ROWS)
  return {
    name: pkgHistory.pkg.name,
    lastStable: pkgHistory.lastStable?.version.version ?? null,
    nextStable: version?.version ?? null,
    bumpType: bumpBetween(pkgHistory.floor, version ?? pkgHistory.floor),
    why,
    decidedBy: decidedBy?.sha ?? null,
    counts,
    tree: rows.map((row) => ({ ...row, effect: effects.get(row.sha) ?? null })),
  }
}
