import { isMonorepo } from '../connect/open-checkout.ts'
import { runInNewContext, warn } from '../context/context.ts'
import { readLocalFacts } from '../gather/local-facts.ts'
import { addPublishStatesIfOnline } from '../gather/publish-states-if-online.ts'
import { warnOfUnpublishedStables } from '../plan/checks/unpublished-stables.ts'
import { getBumpBetween } from '../plan/commits/semver-arithmetic.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { collectCommitLabels, drawCommitTree } from '../plan/history/choose-commit-tree-rows.ts'
import {
  getHistorySinceReleasedStable,
  mapCommitsToBumpOrReverted,
  type PackageHistory,
  warnOfUntypedCommits,
} from '../plan/history/package-history.ts'
import { compareTagsHighestFirst, findVersionTag } from '../plan/history/parse-version-tags.ts'
import { formatVersionBranchName } from '../plan/history/version-branch-names-and-ranges.ts'
import { getVersionState } from '../plan/state/version-state.ts'
import { choosePreviewVersions } from '../plan/versions/next-preview.ts'
import type { StableProposal } from '../plan/versions/next-stable.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { listSelectedPackages } from '../project/read-project.ts'
import type { Options } from '../public/library-option-types.ts'
import type { PackageStatus, Status } from '../public/query-documents.ts'
import type { Exception } from '../public/release-documents.ts'
import { attachTerminalOnlyDetails } from '../release/report/terminal-only-details.ts'
import { listNextVersionWarnings } from './next-version-warnings.ts'

/** With this many rows of commits, the whole output of `status` fits a terminal of 24 lines. */
const MAX_STATUS_COMMIT_TREE_ROWS = 10

export function status(options: Options): Promise<Status | Exception> {
  return runInNewContext(options, async (context) => {
    const local = await addPublishStatesIfOnline(await readLocalFacts(context, options))
    const { checkout, branch, facts, pkgHistories, hasStates } = local
    const { proposals, choices, currentVersion } = choosePreviewVersions(facts)
    warn(context, ...warnOfUntypedCommits(pkgHistories), ...(await listNextVersionWarnings(local, proposals)))
    warn(context, ...warnOfUnpublishedStables(facts, listSelectedPackages(checkout.project)))
    const packages = pkgHistories.map((pkgHistory): PackageStatus => {
      const preview = choices.get(pkgHistory.pkg.name)
      const current = currentVersion(pkgHistory)
      const versions = listCurrentAndUnfinishedVersions(facts, pkgHistory, current, hasStates)
      const { lastStable, lastStableVersion } = pkgHistory
      const state = versions.find(({ tag }) => tag === lastStable?.name)?.state ?? null
      const isUnfinishedAtHead = state === 'claimed' && lastStable?.commit === facts.history.head
      const bumpType = getBumpBetween(getHistorySinceReleasedStable(pkgHistory).lastStableVersion, lastStableVersion)
      const proposal = proposals.get(pkgHistory.pkg.name) as StableProposal
      const item: PackageStatus = {
        ...summarizeNextStableAndCommits(facts, proposal),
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
      return attachTerminalOnlyDetails(item, { groupLeader: proposal.groupLeader })
    })
    const { line } = facts.target
    return createOkDocument(context, 'status', {
      branch: branch ?? null,
      line: line ? formatVersionBranchName(line) : null,
      isMonorepo: isMonorepo(checkout),
      packages,
    })
  })
}

/** Lists the last stable, the last preview, and every version whose release was begun but is not published. */
function listCurrentAndUnfinishedVersions(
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

function summarizeNextStableAndCommits(
  { history, holds }: PlanningFacts,
  { pkgHistory, version, why, decidedBy }: StableProposal,
): Omit<PackageStatus, 'state' | 'versions' | 'lastPreview' | 'nextPreview'> {
  const effects = mapCommitsToBumpOrReverted(pkgHistory)
  const counts = { major: 0, minor: 0, patch: 0, none: 0, reverted: 0 }
  for (const effect of effects.values()) counts[effect]++
  const important = decidedBy ? [decidedBy.sha] : []
  const { name = '', commit = '' } = pkgHistory.lastStable ?? {}
  const held = holds?.has(name) ? [[commit, `held on ${holds.get(name)}`] as const] : []
  const labels = collectCommitLabels(history.head, pkgHistory, held)
  const rows = drawCommitTree(history, pkgHistory, labels, important, MAX_STATUS_COMMIT_TREE_ROWS)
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
