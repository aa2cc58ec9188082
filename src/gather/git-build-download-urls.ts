import type { Services } from '../connect/services.ts'
import { toStoredTarballFileName } from '../git/tarball-commits.ts'
import type { InstallableGitBuild } from '../notes/git-build-install-instructions.ts'
import { findVersionTag } from '../plan/history/parse-version-tags.ts'
import type { PinnedDependency } from '../plan/versions/choose-dependency-versions.ts'
import type { Release } from '../plan/versions/plan-releases.ts'
import { readDripipTagMessages } from './fetch-progress-records-and-tag-messages.ts'
import type { RemoteSnapshot } from './fetch-tags-and-track-branch-tip.ts'

/** Finds the download URLs of builds that are kept in git. A release that has no such build is left out. */
export async function findGitBuildDownloadUrls(
  services: Services,
  { refs, tagsOf, builds }: RemoteSnapshot,
  releases: readonly Release[],
): Promise<Map<Release, InstallableGitBuild>> {
  const { forge, project } = services
  const isKept = ({ name, version }: PinnedDependency): boolean => builds.get(name)?.has(version) === true
  const wanted = releases.flatMap((release) => {
    const own = { key: release.pkg.name, name: release.pkg.name, version: release.version }
    const pins = isKept(own) && release.findPins().filter((pin) => pin.key !== own.key && isKept(pin))
    return pins ? [{ release, own, pins }] : []
  })
  if (!forge || wanted.length === 0) return new Map()

  const byName = new Map(project.packages.map((pkg) => [pkg.name, pkg]))
  const findTagName = ({ name, version }: PinnedDependency): string => {
    const pkg = byName.get(name)
    return (pkg && findVersionTag(tagsOf(pkg), version)?.name) ?? ''
  }
  const tags = new Set(wanted.flatMap(({ own, pins }) => [own, ...pins].map(findTagName)))
  // If the git host's public address cannot be read, the URLs use the address that dripip already knows.
  const [claims] = await Promise.all([
    readDripipTagMessages(services, refs, [...tags]),
    forge.learnPublicAddress?.().catch(() => {}),
  ])
  const toBuildUrl = (pin: PinnedDependency): string => {
    // We prefer the build's commit as the version tag names it, since a git host can protect a tag but not other refs.
    const commit = claims.get(findTagName(pin))?.build ?? builds.get(pin.name)?.get(pin.version)
    return `${forge.links.raw}/${commit}/${toStoredTarballFileName(pin.name, pin.version)}`
  }
  return new Map(
    wanted.map(({ release, own, pins }) => {
      const workspaceDependencies = pins.map((pin) => ({ ...pin, url: toBuildUrl(pin) }))
      return [release, { name: own.name, version: own.version, url: toBuildUrl(own), workspaceDependencies }]
    }),
  )
}
