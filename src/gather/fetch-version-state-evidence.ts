// Reads what tells whether a version is published, unfinished or yanked: git refs, the registry and the git host.

import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge-interface.ts'
import { mapUnpromotedTagsToChannels } from '../git/awaiting-promotion-refs.ts'
import type { DripipRefs } from '../git/dripip-refs.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { listBuildsInGit } from '../git/tarball-commits.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import { listStableAndPreviewTags, type PackageTags, type VersionTag } from '../plan/history/parse-version-tags.ts'
import type { VersionBranchRange } from '../plan/history/version-branch-names-and-ranges.ts'
import { formatPackageSpec, type OpenRelease, type VersionEvidence } from '../plan/state/version-state.ts'
import { mapConcurrently } from '../primitives/concurrency-and-lazy-values.ts'
import type { Package } from '../project/read-project.ts'
import { findYankedVersions } from './detect-yanks-and-undone-yanks.ts'
import { readUnfinishedProgressRecords, type StoredProgressRecord } from './fetch-progress-records-and-tag-messages.ts'
import type { StagedVersionDraftPage } from './fetch-staged-draft-pages.ts'
import { inferUnrecordedReleases } from './infer-unfinished-without-record.ts'

/** The refs, tags and registry data that the command has already read, passed in so that they are not read again. */
export interface VersionEvidenceSources {
  refs: RemoteRefs
  packages: readonly Package[]
  tagsOf: (pkg: Package) => PackageTags
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  /** Returns the stables that the command's next versions build on, which may not be the highest ones. */
  getLastStables?: (pkg: Package) => (VersionTag | undefined)[]
  line?: VersionBranchRange | undefined
  drafts?: ReadonlyMap<string, StagedVersionDraftPage>
  /** The git host's API, or undefined if no release page is to be read. */
  forge?: Forge | undefined
  /** An unfinished release whose tag fails this test is left out, which saves requests to the registry. */
  isWanted?: (tag: VersionTag) => boolean
}

/**
 * The versions' states, plus the git refs that list unfinished releases' steps, for commands that update those refs.
 */
export interface EvidenceWithRecords extends VersionEvidence {
  records: readonly StoredProgressRecord[]
  recordRefs: DripipRefs
}

export async function readVersionStateEvidence(
  services: Services,
  sources: VersionEvidenceSources,
): Promise<EvidenceWithRecords> {
  const { refs, packages, tagsOf, metadataByName, isWanted = () => true } = sources
  const records = await readUnfinishedProgressRecords(services, refs)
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
  const holds = mapUnpromotedTagsToChannels(refs.records)
  return { ...known, open: new Map(open), yanks, builds, holds, records, recordRefs: refs.records }
}

function listRecordedReleases(
  records: readonly StoredProgressRecord[],
  { packages, tagsOf }: VersionEvidenceSources,
): OpenRelease[] {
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
