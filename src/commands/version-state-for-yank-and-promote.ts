// Finds out how far the release of a version got, before that version is yanked or promoted.

import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { readDripipTagMessages } from '../gather/fetch-progress-records-and-tag-messages.ts'
import type { ReleaseOverview } from '../gather/release-overview.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import type { StagedRegistryVersion } from '../npm/run-stage-commands.ts'
import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import type { VersionTag } from '../plan/history/parse-version-tags.ts'
import { inferReleaseProgressFromTag } from '../plan/state/infer-progress-without-record.ts'
import { formatPackageSpec, getVersionState, isOverADayOld, type OpenRelease } from '../plan/state/version-state.ts'
import type { Package } from '../project/read-project.ts'
import type { YankState } from '../public/maintenance-documents.ts'

/** One version of one package, with its state on the registry. */
export interface InspectedVersion {
  pkg: Package
  tag: VersionTag
  /** The package and version as `name@version`. */
  label: string
  state: YankState
  /** True if the version is tagged but not uploaded, and its release has not reported failure, so it may yet arrive. */
  mayBeUnderWay?: boolean
  /** What the registry lists for the package, or undefined for a private package. */
  metadata: RegistryMetadata | undefined
  distTags: ReadonlyMap<string, string>
  item?: StagedRegistryVersion | undefined
}

export async function lookUpVersionPublishState(
  overview: ReleaseOverview,
  pkg: Package,
  tag: VersionTag,
): Promise<InspectedVersion> {
  const { services, evidence, stagedDrafts } = overview
  const { version } = tag.version
  const label = formatPackageSpec(pkg, version)
  const metadata = evidence.metadataByName.get(pkg.name)
  const known = { pkg, tag, label, metadata, distTags: metadata?.distTags ?? new Map() }
  if (!metadata || metadata.versions.has(version)) return { ...known, state: 'published' }

  // We ask the registry even if no unfinished release lists the version: it may be hidden, or staged and rejected.
  const lookUpWithoutRecord = async (): Promise<OpenRelease> => {
    const entry = inferReleaseProgressFromTag(pkg, tag, stagedDrafts.has(tag.name) ? 'staged' : 'pending', evidence.now)
    const unlistedReport = await services.registries.lookUpUnlistedVersion(pkg, version, metadata, entry)
    return { pkg, tag, entry, record: undefined, unlistedReport }
  }
  const open = evidence.open.get(label) ?? (await lookUpWithoutRecord())
  const { upload, since } = open.entry
  const found = { ...known, distTags: open.unlistedReport.distTags ?? known.distTags }
  const state = getVersionState({ ...evidence, open: new Map([[label, open]]), yanks: new Set() }, pkg, version)
  if (state === 'staged') return { ...found, state, item: await services.registries.findStaged(pkg, version) }
  if (state === 'scanning') return { ...found, state: 'hidden' }
  if (state === 'blocked') return { ...found, state }
  if (state !== 'claimed') return { ...found, state: 'published' }
  if (upload === 'staged' || stagedDrafts.has(tag.name)) return { ...found, state: 'rejected' }
  if (!open.record && (await wasReleasedWithSkipNpm(overview, open))) return { ...found, state: 'published' }
  return { ...found, state, mayBeUnderWay: upload === 'pending' && !isOverADayOld(since, evidence.now) }
}

/** A version that the registry lacks may have been released with --skip-npm, and its version tag must then stay. */
async function wasReleasedWithSkipNpm(
  { services, snapshot, evidence }: ReleaseOverview,
  { pkg, tag }: OpenRelease,
): Promise<boolean> {
  const claim = (await readDripipTagMessages(services, snapshot.refs, [tag.name])).get(tag.name)
  if (claim?.recordRef || (isProductMember(pkg) && !evidence.open.has(formatPackageSpec(pkg, tag.version)))) return true
  return !!(await runWithRetries(services.context, async () => services.forge?.pages.findPublished(tag.name)))
}

/** The registry never accepts a version number twice, so `yank` keeps the git tag of a version that it has accepted. */
export function isVersionNumberTaken({ state }: InspectedVersion): boolean {
  return state === 'published' || state === 'hidden' || state === 'blocked'
}

/** The registry lists neither a private package nor a release made with --skip-npm. Those have only a git tag. */
export function isListedByRegistry({ metadata, tag }: InspectedVersion): boolean {
  return !!metadata?.versions.has(tag.version.version)
}

/** When packages share one tag, the tag alone does not show that this package's version reached the registry. */
export function hasReachedRegistry(inspected: InspectedVersion): boolean {
  return inspected.state === 'published' ? isListedByRegistry(inspected) : isVersionNumberTaken(inspected)
}
