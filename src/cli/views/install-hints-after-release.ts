import type { ReleaseItem } from '../../index.ts'
import {
  formatGitBuildInstallCommandsByManager,
  formatNpmCommandToInstallGitBuilds,
} from '../../notes/git-build-install-instructions.ts'
import { getTerminalOnlyDetails } from '../../release/report/terminal-only-details.ts'
import type { Painter } from '../colours-and-escaping.ts'

export const MAX_PACKAGES_IN_SUGGESTED_COMMANDS = 3

/** Lists the URL of each tarball stored in git, when there are so many that our install command names only one. */
export function showTarballUrlsIfMany(releases: readonly ReleaseItem[], paint: Painter): string[] {
  const urls = releases.flatMap(({ tarballUrl }) => tarballUrl ?? [])
  return urls.length > MAX_PACKAGES_IN_SUGGESTED_COMMANDS ? urls.map((url) => `  ${paint.dim(url)}`) : []
}

/** Shows how to install builds stored in git. If we link to a release page or PR comment, only npm's command shows. */
export function showGitInstallCommands(releases: readonly ReleaseItem[], paint: Painter, hasLink: boolean): string[] {
  const all = releases.flatMap((item) => getTerminalOnlyDetails(item).build ?? [])
  // This run may also have finished an older release of a package. The Map keeps only each package's newest build.
  const builds = choosePackagesForInstallExample([...new Map(all.map((build) => [build.name, build])).values()])
  if (builds.length === 0) return []
  const others = Object.entries(formatGitBuildInstallCommandsByManager(builds)).flatMap(([manager, lines]) => [
    `  With ${manager}:`,
    ...lines.map((line) => `    ${line}`),
  ])
  return [
    `  ${formatNpmCommandToInstallGitBuilds(builds)}`,
    ...(hasLink ? ['  The commands for npm 12, pnpm, Yarn and Bun are at:'] : others).map(paint.dim),
  ]
}

/** Picks packages for the sample install command. Of many, we take the last, as it likeliest depends on the others. */
export function choosePackagesForInstallExample<T>(packages: readonly T[]): readonly T[] {
  return packages.length > MAX_PACKAGES_IN_SUGGESTED_COMMANDS ? packages.slice(-1) : packages
}
