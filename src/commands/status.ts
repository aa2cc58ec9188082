import { isMonorepo } from '../connect/checkout.ts'
import { runInNewContext, warn } from '../context/context.ts'
import { readLocalFacts } from '../gather/local-facts.ts'
import { addRemoteStatesIfReachable } from '../gather/remote-states-if-reachable.ts'
import { warnOfUnpublishedStables } from '../plan/checks/unpublished-stables.ts'
import { getBumpBetween } from '../plan/commits/bump.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { collectCommitLabels, drawCommitTree } from '../plan/history/draw-commit-tree.ts'
import {
  getHistorySinceReleasedStable,
  mapCommitsToEffects,
  type PackageHistory,
  warnOfUntypedCommits,
} from '../plan/history/package-history.ts'
import { formatVersionLine } from '../plan/history/version-branches.ts'
import { compareTagsHighestFirst, findVersionTag } from '../plan/history/version-tags.ts'
import { getVersionState } from '../plan/state/version-state.ts'
import { choosePreviewVersions } from '../plan/versions/next-preview.ts'
import type { StableProposal } from '../plan/versions/next-stable.ts'
import { createOkDocument } from '../problems/command-results.ts'
import { listSelectedPackages } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { Options } from '../public/options.ts'
import type { PackageStatus, Status } from '../public/query-documents.ts'
import { attachViewDetails } from '../release/report/view-details.ts'
import { listNextVersionWarnings } from './next-version-warnings.ts'

/** With this many rows of commits, the whole output of `status` fits a terminal of 24 lines. */
const COMMIT_TREE_ROWS = 10

export function status(options: Options): Promise<Status | Exception> {
  return runInNewContext(options, async (context) => {
    const local = await addRemoteStatesIfReachable(await readLocalFacts(context, options))
    const { checkout, branch, facts, pkgHistories, hasStates } = local
    const { proposals, choices, currentVersion } = choosePreviewVersions(facts)
    warn(context, ...warnOfUntypedCommits(pkgHistories), ...(await listNextVersionWarnings(local, proposals)))
    warn(context, ...warnOfUnpublishedStables(facts, listSelectedPackages(checkout.project)))
    const packages = pkgHistories.map((pkgHistory): PackageStatus => {
      const preview = choices.get(pkgHistory.pkg.name)
      const current = currentVersion(pkgHistory)
      const versions = listVersionStates(facts, pkgHistory, current, hasStates)
      const { lastStable, lastStableVersion } = pkgHistory
      const state = versions.find(({ tag }) => tag === lastStable?.name)?.state ?? null
      const isUnfinishedAtHead = state === 'claimed' && lastStable?.commit === facts.history.head
      const bumpType = getBumpBetween(getHistorySinceReleasedStable(pkgHistory).lastStableVersion, lastStableVersion)
      const proposal = proposals.get(pkgHistory.pkg.name) as StableProposal
      const item: PackageStatus = {
        ...summarizeUnreleasedCommits(facts, proposal),
        ...(isUnfinishedAtHead && {
          nextStable: lastStableVersion.version,
          bumpType,
          why: 'its release is unfinished',
        }),
        state,
        versions,
        lastPreview: current?.includes('-') ? current : null,
        nextPreview: preview?.origin === 'new' ? preview.version : null,
      }
      return attachViewDetails(item, { groupLeader: proposal.groupLeader })
    })
    const { line } = facts.target
    return createOkDocument(context, 'status', {
      branch: branch ?? null,
      line: line ? formatVersionLine(line) : null,
      isMonorepo: isMonorepo(checkout),
      packages,
    })
  })
}

/** Lists the last stable, the last preview, and every version whose release was begun but is not published. */
function listVersionStates(
  facts: PlanningFacts,
  pkgHistory: PackageHistory,
  current: string | undefined,
  hasStates: boolean,
): PackageStatus['versions'] {
  const { pkg, lastStable, tags } = pkgHistory
  const open = [...facts.open.values()].flatMap((one) =>
    one.pkg === pkg && getVersionState(facts, pkg, one.tag.version.version) !== 'published' ? one.tag : [],
  )
  const listed = [lastStable, current && findVersionTag(tags, current), ...open].flatMap((tag) => tag || [])
  return [...new Map(listed.map((tag) => [tag.name, tag])).values()]
    .sort(compareTagsHighestFirst)
    .map(({ name, version: { version } }) => ({
      version,
      tag: name,
      state: hasStates ? getVersionState(facts, pkg, version) : null,
    }))
}

function summarizeUnreleasedCommits(
  { history, holds }: PlanningFacts,
  { pkgHistory, version, why, decidedBy }: StableProposal,
): Omit<PackageStatus, 'state' | 'versions' | 'lastPreview' | 'nextPreview'> {
  const effects = mapCommitsToEffects(pkgHistory)
  const counts = { major: 0, minor: 0, patch: 0, none: 0, reverted: 0 }
  for (const effect of effects.values()) counts[effect]++
  const important = decidedBy ? [decidedBy.sha] : []
  const { name = '', commit = '' } = pkgHistory.lastStable ?? {}
  const held = holds?.has(name) ? [[commit, `held on ${holds.get(name)}`] as const] : []
  const labels = collectCommitLabels(history.head, pkgHistory, held)
  const rows = drawCommitTree(history, pkgHistory, labels, important, COMMIT_TREE_ROWS)
  return {
    name: pkgHistory.pkg.name,
    lastStable: pkgHistory.lastStable?.version.version ?? null,
    nextStable: version?.version ?? null,
    bumpType: getBumpBetween(pkgHistory.lastStableVersion, version ?? pkgHistory.lastStableVersion),
    why,
    decidedBy: decidedBy?.sha ?? null,
    counts,
    tree: rows.map((row) => ({ ...row, effect: effects.get(row.sha) ?? null })),
  }
}
