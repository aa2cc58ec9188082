import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge.ts'
import { findHoldRefs } from '../git/channel-holds.ts'
import { listUnclosedRecordRefs, type RecordRefs, YANK_RECORD_PREFIX } from '../git/dripip-refs.ts'
import { extractObjectMessage } from '../git/objects.ts'
import { hasYankNotice } from '../notes/yank-notice.ts'
import { listStableAndPreviewTags, type VersionTag } from '../plan/history/version-tags.ts'
import { parseYankMarks, type YankRecord } from '../plan/state/progress-record.ts'
import { formatPackageSpec, getVersionState } from '../plan/state/version-state.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Package } from '../project/project.ts'
import { readRemoteObjects } from './progress-records.ts'
import type { RemoteSnapshot } from './remote.ts'
import type { EvidenceSources, EvidenceWithRecords } from './version-states.ts'

/**
 * Either of two git refs can mark a version as yanked: one for all packages with its tag, one for this package alone.
 */
export function getYankRefNames(pkg: Package, tag: VersionTag): [string, string] {
  return [YANK_RECORD_PREFIX + tag.name, YANK_RECORD_PREFIX + formatPackageSpec(pkg, tag.version)]
}

/** The name of the git ref that marks a yank says which version is yanked, so nothing has to be fetched. */
export function findYankedVersions(
  refs: RecordRefs,
  packages: readonly Package[],
  tagsOf: EvidenceSources['tagsOf'],
): Set<string> {
  const live = new Map(listUnclosedRecordRefs(refs, YANK_RECORD_PREFIX))
  const listYanked = (pkg: Package): string[] =>
    listStableAndPreviewTags(tagsOf(pkg)).flatMap((tag) =>
      getYankRefNames(pkg, tag).some((ref) => live.has(ref)) ? formatPackageSpec(pkg, tag.version) : [],
    )
  return new Set(live.size > 0 ? packages.flatMap(listYanked) : [])
}

/** An older dripip wrote no ref for a yank, so a notice on the release page may be the only sign of one. */
export function createYankNoticeReader(forge: Forge | undefined): (pkg: Package, tag: VersionTag) => Promise<boolean> {
  const bodies = new Map<string, Promise<string>>()
  const read = async (name: string) => (await forge?.pages.findPublished(name).catch(() => undefined))?.body ?? ''
  return async (pkg, tag) => hasYankNotice(await getOrCreate(bodies, tag.name, () => read(tag.name)), pkg.name, tag)
}

export async function readYankMarks(
  services: Services,
  refs: RecordRefs,
  ref: string,
): Promise<YankRecord['marks'] | undefined> {
  const object = new Map(listUnclosedRecordRefs(refs, YANK_RECORD_PREFIX)).get(ref)
  return object
    ? parseYankMarks(extractObjectMessage((await readRemoteObjects(services, [object])).get(object) ?? ''))
    : undefined
}

/**
 * A person undoes a yank by removing npm's deprecation and the release page's notice, and releasing the commit again.
 * This drops the yanks of HEAD that were undone in that way, and returns the git refs that marked them, to remove.
 */
export async function liftUndoneYanks(
  services: Services,
  evidence: EvidenceWithRecords,
  { tagsOf }: RemoteSnapshot,
  forge: Forge | undefined,
): Promise<{ evidence: EvidenceWithRecords; lifted: string[] }> {
  const { project, repository } = services
  const yanks = new Set(evidence.yanks)
  const lifted = new Set<string>()
  const stillYanked = new Set<string>()
  for (const pkg of yanks.size > 0 ? project.packages : []) {
    for (const tag of listStableAndPreviewTags(tagsOf(pkg)).filter(({ commit }) => commit === repository.head)) {
      const { version } = tag.version
      for (const ref of getYankRefNames(pkg, tag)) {
        const marks = await readYankMarks(services, evidence.recordRefs, ref)
        if (!marks) continue
        const isUndeprecated =
          pkg.isPrivate ||
          (evidence.metadataByName.has(pkg.name) &&
            getVersionState({ ...evidence, yanks: new Set() }, pkg, version) !== 'yanked')
        const page = marks.includes('notice')
          ? await forge?.pages.findPublished(tag.name).catch(() => undefined)
          : undefined
        const lacksNotice = !marks.includes('notice') || (!!page && !hasYankNotice(page.body, pkg.name, tag))
        const isUndone = marks.length > 0 && isUndeprecated && lacksNotice
        ;(isUndone ? lifted : stillYanked).add(ref)
        if (isUndone) yanks.delete(formatPackageSpec(pkg, version))
        else yanks.add(formatPackageSpec(pkg, version))
      }
    }
  }
  return { evidence: { ...evidence, yanks }, lifted: [...lifted].filter((ref) => !stillYanked.has(ref)) }
}

/** Finds the refs that mark a version as yanked or keep it on a channel such as `beta`, though its tag is gone. */
export function findStaleYankAndHoldRefs(
  { project }: Services,
  { refs, tagsOf }: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>,
): string[] {
  const names = listUnclosedRecordRefs(refs.records, YANK_RECORD_PREFIX).map(([ref]) =>
    ref.slice(YANK_RECORD_PREFIX.length),
  )
  const hasTag = (name: string): boolean => {
    const pkg = project.packages.find((one) => name.startsWith(`${one.name}@`))
    const tags = pkg ? listStableAndPreviewTags(tagsOf(pkg)) : []
    // We keep the yank of a package that this branch lacks, since that package's tags are unknown here.
    return (
      refs.tags.has(name) ||
      (pkg ? tags.some(({ version }) => formatPackageSpec(pkg, version) === name) : /.@/.test(name))
    )
  }
  const yanks = names.filter((name) => !hasTag(name)).map((name) => YANK_RECORD_PREFIX + name)
  return [...yanks, ...findHoldRefs(refs.records, (tag) => !refs.tags.has(tag))]
}
