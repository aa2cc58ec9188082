import type { ReleaseItem } from '../../index.ts'
import { formatNpmInstallCommand, formatOtherInstallCommands } from '../../notes/install-from-git.ts'
import { getViewDetails } from '../../release/report/view-details.ts'
import type { Painter } from '../colours-and-escaping.ts'

export const MAX_PACKAGES_TO_NAME = 3

/** Lists the URL of each tarball stored in git, when there are so many that our install command names only one. */
export function showTarballUrls(releases: readonly ReleaseItem[], paint: Painter): string[] {
  const urls = releases.flatMap(({ tarballUrl }) => tarballUrl ?? [])
  return urls.length > MAX_PACKAGES_TO_NAME ? urls.map((url) => `  ${paint.dim(url)}`) : []
}

/** Shows how to install builds stored in git. If we link to a release page or PR comment, only npm's command shows. */
export function showGitInstallCommands(releases: readonly ReleaseItem[], paint: Painter, hasLink: boolean): string[] {
  const all = releases.flatMap((item) => getViewDetails(item).build ?? [])
  // This run may also have finished an older release of a package. The Map keeps only each package's newest build.
  const builds = choosePackagesToInstall([...new Map(all.map((build) => [build.name, build])).values()])
  if (builds.length === 0) return []
  const others = Object.entries(formatOtherInstallCommands(builds)).flatMap(([manager, lines]) => [
    `  With ${manager}:`,
    ...lines.map((line) => `    ${line}`),
  ])
  return [
    `  ${formatNpmInstallCommand(builds)}`,
    ...(hasLink ? ['  The commands for npm 12, pnpm, Yarn and Bun are at:'] : others).map(paint.dim),
  ]
}

/** Picks packages for the sample install command. Of many, we take the last, as it likeliest depends on the others. */
export function choosePackagesToInstall<T>(packages: readonly T[]): readonly T[] {
  return packages.length > MAX_PACKAGES_TO_NAME ? packages.slice(-1) : packages
}
