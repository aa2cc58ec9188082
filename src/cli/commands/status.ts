import * as dripip from '../../index.ts'
import { formatCount } from '../../primitives/text.ts'
import { getTerminalOnlyDetails } from '../../release/report/terminal-only-details.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { defineCommand } from '../define-command.ts'
import { formatTable, joinParagraphs } from '../views/columns-and-paragraphs.ts'
import { COMMIT_EFFECT_LABELS, showCommitList } from '../views/commit-list.ts'
import { showOldAndNewVersions } from '../views/old-and-new-versions-table.ts'

export const statusCommand = defineCommand({
  name: 'status',
  summary: 'Show what is waiting, and the next versions',
  examples: {
    'See what is waiting': 'dripip status',
    'See one package of a monorepo': 'dripip status --package @acme/core',
  },
  manualPage: 'versions',
  run: dripip.status,
  show({ data: { packages, line } }, paint) {
    const [only] = packages.length === 1 ? packages : []
    return { text: only ? showPackageStatus(only, line, paint) : showMonorepoStatus(packages, paint) }
  },
})

const VERSION_STATE_EXPLANATIONS: Record<Exclude<dripip.VersionState, 'published'>, string> = {
  claimed: 'it has its tag, and nobody can install it',
  staged: 'it waits for approval',
  scanning: 'the registry does not show it yet',
  yanked: 'it was taken back',
  blocked: "the registry's scan refused it",
}

/** Returns a table row for each version whose state is not "published". */
function showUnpublishedOrYankedVersions(
  { versions }: dripip.PackageStatus,
  prefix: string,
  paint: Painter,
): string[][] {
  return versions.flatMap(({ version, state }) =>
    state && state !== 'published'
      ? [
          [
            prefix + version,
            `${paint.yellow(state === 'claimed' ? 'not published' : state)}: ${VERSION_STATE_EXPLANATIONS[state]}`,
          ],
        ]
      : [],
  )
}

function showPackageStatus(pkg: dripip.PackageStatus, line: string | null, paint: Painter): string {
  const { name, lastStable, lastPreview, nextStable, nextPreview, bumpType, why, decidedBy, counts, tree } = pkg
  const total = Object.values(counts).reduce((sum, amount) => sum + amount, 0)
  const effectCounts = Object.entries(counts).flatMap(([effect, amount]) =>
    amount ? `${amount} ${COMMIT_EFFECT_LABELS[effect as keyof typeof COMMIT_EFFECT_LABELS]}` : [],
  )
  const since = `${formatCount(total, 'commit')} since ${lastStable ?? 'the start'}${total > 0 ? `: ${effectCounts.join(', ')}` : ''}`
  const showEffect = ({ sha, effect }: dripip.PackageStatus['tree'][number]): string => {
    if (!effect) return ''
    if (sha === decidedBy) return paint.bold(`${COMMIT_EFFECT_LABELS[effect]} ◀`)
    return effect === 'none' || effect === 'reverted'
      ? paint.dim(COMMIT_EFFECT_LABELS[effect])
      : COMMIT_EFFECT_LABELS[effect]
  }
  const noPreview = lastPreview ? `none, since ${lastPreview} has every change` : 'none'
  return joinParagraphs(
    [`${paint.bold(name)}${line ? ` on the line ${line}` : ''}, ${since}`],
    showCommitList(tree, paint, showEffect),
    formatTable([
      ...showUnpublishedOrYankedVersions(pkg, '', paint),
      ['Next preview', nextPreview ? paint.bold(nextPreview) : paint.dim(noPreview)],
      ['Next stable', nextStable ? `${paint.bold(nextStable)}  ${bumpType}: ${paint.plain(why)}` : paint.dim('none')],
    ]),
  )
}

function showMonorepoStatus(packages: readonly dripip.PackageStatus[], paint: Painter): string {
  const waiting = packages.flatMap((pkg) => {
    const { name, lastStable, nextStable, why } = pkg
    const { groupLeader } = getTerminalOnlyDetails(pkg)
    return nextStable ? [{ name, previousVersion: lastStable, version: nextStable, why, groupLeader }] : []
  })
  return joinParagraphs(
    [`${waiting.length} of ${formatCount(packages.length, 'package')} would get a stable.`],
    waiting.length > 0 ? showOldAndNewVersions(waiting, paint) : [],
    formatTable(packages.flatMap((pkg) => showUnpublishedOrYankedVersions(pkg, `${pkg.name}@`, paint))),
    ["See one package's commits:  dripip status --package <name>"],
  )
}
