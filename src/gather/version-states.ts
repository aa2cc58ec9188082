// Reads what tells whether a version is published, unfinished or yanked: git refs, the registry and the git host.

import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge.ts'
import { listBuildsInGit } from '../git/builds.ts'
import { listChannelHolds } from '../git/channel-holds.ts'
import type { RecordRefs } from '../git/dripip-refs.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import type { VersionLine } from '../plan/history/version-branches.ts'
import { listStableAndPreviewTags, type PackageTags, type VersionTag } from '../plan/history/version-tags.ts'
import { formatPackageSpec, type OpenRelease, type VersionEvidence } from '../plan/state/version-state.ts'
import { mapConcurrently } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import { type OpenRecord, readOpenRecords } from './progress-records.ts'
import type { StagedDraft } from './staged-drafts.ts'
import { inferUnrecordedReleases } from './unrecorded-releases.ts'
import { findYankedVersions } from './yanks.ts'

/** The refs, tags and registry data that the command has already read, passed in so that they are not read again. */
export interface EvidenceSources {
  refs: RemoteRefs
  packages: readonly Package[]
  tagsOf: (pkg: Package) => PackageTags
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  /** Returns the stables that the command's next versions build on, which may not be the highest ones. */
  getLastStables?: (pkg: Package) => (VersionTag | undefined)[]
  line?: VersionLine | undefined
  drafts?: ReadonlyMap<string, StagedDraft>
  /** The git host's API, or undefined if no release page is to be read. */
  forge?: Forge | undefined
  /** An unfinished release whose tag fails this test is left out, which saves requests to the registry. */
  isWanted?: (tag: VersionTag) => boolean
}

/**
 * The versions' states, plus the git refs that list unfinished releases' steps, for commands that update those refs.
 */
export interface EvidenceWithRecords extends VersionEvidence {
  records: readonly OpenRecord[]
  recordRefs: RecordRefs
}

export async function readEvidence(services: Services, sources: EvidenceSources): Promise<EvidenceWithRecords> {
  const { refs, packages, tagsOf, metadataByName, isWanted = () => true } = sources
  const records = await readOpenRecords(services, refs)
  const known = {
    now: services.context.now(),
    metadataByName,
    yanks: findYankedVersions(refs.records, packages, tagsOf),
  }
  const recorded = listRecordedReleases(records, sources)
  const soFar = { ...known, open: new Map() }
  const { inferred, yankedByNotice } = await inferUnrecordedReleases(services, sources, soFar, recorded)
  const wanted = [...recorded, ...inferred].filter(({ tag }) => isWanted(tag))
  const open = await mapConcurrently(wanted, 16, async (release) => {
    const { pkg, tag, entry } = release
    const metadata = metadataByName.get(pkg.name)
    const isInDoubt = metadata && entry.upload !== 'skipped' && !metadata.versions.has(tag.version.version)
    const unlistedReport = isInDoubt
      ? await services.registries.lookUpUnlistedVersion(pkg, tag.version.version, metadata, entry)
      : {}
    return [formatPackageSpec(pkg, tag.version), { ...release, unlistedReport }] as const
  })
  const yanks = new Set([...known.yanks, ...yankedByNotice])
  const builds = listBuildsInGit(refs.records)
  const holds = listChannelHolds(refs.records)
  return { ...known, open: new Map(open), yanks, builds, holds, records, recordRefs: refs.records }
}

function listRecordedReleases(records: readonly OpenRecord[], { packages, tagsOf }: EvidenceSources): OpenRelease[] {
  const byName = new Map(packages.map((pkg) => [pkg.name, pkg]))
  return records.flatMap(({ ref, branch, releases, isReadOnly }) =>
    releases.flatMap((entry) => {
      const pkg = byName.get(entry.name)
      const tag = pkg && listStableAndPreviewTags(tagsOf(pkg)).find(({ name }) => name === entry.tag)
      const own = isReadOnly ? { ...entry, left: [] } : entry
      return pkg && tag ? [{ pkg, tag, entry: own, record: { ref, branch }, unlistedReport: {} }] : []
    }),
  )
}
