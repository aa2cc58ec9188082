// Gathers everything that decides the state of a version: tags, records, the registry and the git host.

import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge.ts'
import { listBuilds } from '../git/builds.ts'
import { listHolds } from '../git/holds.ts'
import type { RecordRefs } from '../git/records.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import type { Line } from '../plan/history/version-branches.ts'
import type { PackageTags, VersionTag } from '../plan/history/version-tags.ts'
import { versionTagsIn } from '../plan/history/version-tags.ts'
import { type Evidence, type OpenRelease, specOf } from '../plan/state/state.ts'
import { mapLimited } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import { type OpenRecord, readOpenRecords } from './records.ts'
import { readUnrecorded } from './unrecorded.ts'
import type { WaitingPage } from './waiting-pages.ts'
import { findYanks } from './yanks.ts'

/** What the command has already read, and so is not read again. */
export interface Sources {
  refs: RemoteRefs
  packages: readonly Package[]
  tagsOf: (pkg: Package) => PackageTags
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  /** Returns the stables that the command's next versions build on, which may not be the highest ones. */
  lastStablesOf?: (pkg: Package) => (VersionTag | undefined)[]
  line?: Line | undefined
  drafts?: ReadonlyMap<string, WaitingPage>
  /** The forge is undefined if no release page is to be read. */
  forge?: Forge | undefined
  /** Narrows the versions that the registry is asked about. */
  isWanted?: (tag: VersionTag) => boolean
}

/** The records are included for the commands that go on to change them. */
export interface Ledger extends Evidence {
  records: readonly OpenRecord[]
  recordRefs: RecordRefs
}

export async function readEvidence(services: Services, sources: Sources): Promise<Ledger> {
  const { refs, packages, tagsOf, metadataByName, isWanted = () => true } = sources
  const records = await readOpenRecords(services, refs)
  const known = { now: services.context.now(), metadataByName, yanks: findYanks(refs.records, packages, tagsOf) }
  const recorded = listRecordedReleases(records, sources)
  const { inferred, yankedByNotice } = await readUnrecorded(services, sources, { ...known, open: new Map() }, recorded)
  const wanted = [...recorded, ...inferred].filter(({ tag }) => isWanted(tag))
  const open = await mapLimited(wanted, 16, async (release) => {
    const { pkg, tag, entry } = release
    const metadata = metadataByName.get(pkg.name)
    const isInDoubt = metadata && entry.upload !== 'skipped' && !metadata.versions.has(tag.version.version)
    const sighting = isInDoubt ? await services.registries.lookFor(pkg, tag.version.version, metadata, entry) : {}
    return [specOf(pkg, tag.version), { ...release, sighting }] as const
  })
  const yanks = new Set([...known.yanks, ...yankedByNotice])
  const [builds, holds] = [listBuilds(refs.records), listHolds(refs.records)]
  return { ...known, open: new Map(open), yanks, builds, holds, records, recordRefs: refs.records }
}

function listRecordedReleases(records: readonly OpenRecord[], { packages, tagsOf }: Sources): OpenRelease[] {
  const byName = new Map(packages.map((pkg) => [pkg.name, pkg]))
  return records.flatMap(({ ref, branch, releases, isReadOnly }) =>
    releases.flatMap((entry) => {
      const pkg = byName.get(entry.name)
      const tag = pkg && versionTagsIn(tagsOf(pkg)).find(({ name }) => name === entry.tag)
      const own = isReadOnly ? { ...entry, left: [] } : entry
      return pkg && tag ? [{ pkg, tag, entry: own, record: { ref, branch }, sighting: {} }] : []
    }),
  )
}
