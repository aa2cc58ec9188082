import { formatShortList, truncate } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { findLargerChangeInSquashBody } from '../commits/bump-and-section-by-type.ts'
import { formatAmendsFooterCommitCommand } from '../history/amends-footer.ts'
import { formatShaAndSubject, type PackageHistory } from '../history/package-history.ts'

export function warnOfBumpInSquashBody(pkgHistories: readonly PackageHistory[]): Problem[] {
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
  const fix = `If the entry is right, make it the header:  ${formatAmendsFooterCommitCommand(found[0]?.change, found[0]?.entry.header)}`
  return texts.size > 0 ? [createProblem('bump_in_body', summary, fix, { commits: [...texts.keys()] })] : []
}
