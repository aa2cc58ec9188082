// Packages that share one version tag are called a product, and have one release page.

import type { Package } from '../../project/read-project.ts'
import type { Change } from '../commits/bump-and-section-by-type.ts'
import { getHistorySinceReleasedStable, type PackageHistory, type ProjectHistory } from './package-history.ts'

export function isProductMember({ product }: Package): boolean {
  return product.length > 1
}

/** Returns the package's history with the commits of all packages that share its tag, each commit once. */
export function mergeHistoriesOfPackagesSharingTag(
  { graph, pkgHistories }: ProjectHistory,
  own: PackageHistory,
): PackageHistory {
  if (!isProductMember(own.pkg)) return own
  const members = pkgHistories.filter(({ pkg }) => pkg.product === own.pkg.product)
  const merge = (base: PackageHistory, all: PackageHistory[]): PackageHistory => {
    const merged = (listChanges: (member: PackageHistory) => Change[]): Change[] => {
      const changes = all.flatMap(listChanges)
      const bySha = new Map(changes.filter(({ changelogLine }) => !changelogLine).map((change) => [change.sha, change]))
      const lines = new Map(
        changes.filter(({ changelogLine }) => changelogLine).map((line) => [line.sha + line.bump + line.subject, line]),
      )
      return [...lines.values(), ...graph.sortNewestFirst(bySha.keys()).map((sha) => bySha.get(sha) as Change)]
    }
    return {
      ...base,
      unreleasedCommits: merged((member) => member.unreleasedCommits),
      changes: merged((member) => member.changes),
    }
  }
  return {
    ...merge(own, members),
    sinceRelease: own.sinceRelease && merge(own.sinceRelease, members.map(getHistorySinceReleasedStable)),
  }
}
