import type { PackageHistory } from '../history/package-history.ts'
import { isProductMember } from '../history/packages-sharing-a-tag.ts'
import type { VersionBranchStartTag } from '../history/parse-version-tags.ts'
import {
  formatVersionBranchName,
  getFirstVersionAboveBranchRange,
  isInVersionBranchRange,
  type VersionBranchRange,
} from '../history/version-branch-names-and-ranges.ts'

/** On a version branch of a monorepo, only the packages that were marked with `dripip version-branch` are released. */
export function canReleasePackageOnVersionBranch(
  line: VersionBranchRange | undefined,
  { pkg, tags }: PackageHistory,
  pkgHistories: readonly PackageHistory[],
): boolean {
  const isOneProduct = pkg.product.length === pkgHistories.length && (!pkg.isMember || isProductMember(pkg))
  if (!line || isOneProduct) return true
  return tags.markers.some((marker) => formatVersionBranchName(marker.line) === formatVersionBranchName(line))
}

/** Lists the tags, such as `vb2`, that reserve versions for another branch. This branch must stay above those. */
export function listOtherVersionBranchStartTags(
  { markers }: PackageHistory,
  line: VersionBranchRange | undefined,
): VersionBranchStartTag[] {
  return markers.filter((marker) => !line || !isInVersionBranchRange(line, marker.line))
}

export function findHighestOtherVersionBranchStartTag(
  group: readonly { pkgHistory: PackageHistory }[],
  line: VersionBranchRange | undefined,
): VersionBranchStartTag | undefined {
  const markers = group.flatMap(({ pkgHistory }) => listOtherVersionBranchStartTags(pkgHistory, line))
  return markers.sort((a, b) =>
    getFirstVersionAboveBranchRange(b.line).compare(getFirstVersionAboveBranchRange(a.line)),
  )[0]
}
