import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge-interface.ts'
import { findAwaitingPromotionRefs } from '../git/awaiting-promotion-refs.ts'
import { type DripipRefs, listRefsNotMarkedDeleted, YANK_REF_PREFIX } from '../git/dripip-refs.ts'
import { extractTagOrCommitMessage } from '../git/write-raw-objects.ts'
import { hasYankNotice } from '../notes/yank-notice-text.ts'
import { listStableAndPreviewTags, type VersionTag } from '../plan/history/parse-version-tags.ts'
import { parseRecordedYankEffects, type YankRecord } from '../plan/state/progress-and-yank-record-formats.ts'
import { formatPackageSpec, getVersionState } from '../plan/state/version-state.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Package } from '../project/read-project.ts'
import { readOrFetchGitObjects } from './fetch-progress-records-and-tag-messages.ts'
import type { RemoteSnapshot } from './fetch-tags-and-track-branch-tip.ts'
import type { EvidenceWithRecords, VersionEvidenceSources } from './fetch-version-state-evidence.ts'

/**
 * Either of two git refs can mark a version as yanked: one for all packages with its tag, one for this package alone.
 */
export function getYankRefNames(pkg: Package, tag: VersionTag): [string, string] {
  return [YANK_REF_PREFIX + tag.name, YANK_REF_PREFIX + formatPackageSpec(pkg, tag.version)]
}

/** The name of the git ref that marks a yank says which version is yanked, so nothing has to be fetched. */
export function findYankedVersions(
  refs: DripipRefs,
  packages: readonly Package[],
  tagsOf: VersionEvidenceSources['tagsOf'],
): Set<string> {
  const live = new Map(listRefsNotMarkedDeleted(refs, YANK_REF_PREFIX))
  const listYanked = (pkg: Package): string[] =>
    listStableAndPreviewTags(tagsOf(pkg)).flatMap((tag) =>
      getYankRefNames(pkg, tag).some((ref) => live.has(ref)) ? formatPackageSpec(pkg, tag.version) : [],
    )
  return new Set(live.size > 0 ? packages.flatMap(listYanked) : [])
}

/** An older dripip wrote no ref for a yank, so a notice on the release page may be the only sign of one. */
export function createYankNoticeChecker(forge: Forge | undefined): (pkg: Package, tag: VersionTag) => Promise<boolean> {
  const bodies = new Map<string, Promise<string>>()
  const read = async (name: string) => (await forge?.pages.findPublished(name).catch(() => undefined))?.body ?? ''
  return async (pkg, tag) => hasYankNotice(await getOrCreate(bodies, tag.name, () => read(tag.name)), pkg.name, tag)
}

export async function readRecordedYankSigns(
  services: Services,
  refs: DripipRefs,
  ref: string,
): Promise<YankRecord['marks'] | undefined> {
  const object = new Map(listRefsNotMarkedDeleted(refs, YANK_REF_PREFIX)).get(ref)
  return object
    ? parseRecordedYankEffects(
        extractTagOrCommitMessage((await readOrFetchGitObjects(services, [object])).get(object) ?? ''),
      )
    : undefined
}

/**
 * A person undoes a yank by removing npm's deprecation and the release page's notice, and releasing the commit again.
 * This drops the yanks of HEAD that were undone in that way, and returns the git refs that marked them, to remove.
 */
export async function dropManuallyUndoneYanks(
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
        const marks = await readRecordedYankSigns(services, evidence.recordRefs, ref)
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
export function findYankAndChannelRefsOfDeletedTags(
  { project }: Services,
  { refs, tagsOf }: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>,
): string[] {
  const names = listRefsNotMarkedDeleted(refs.records, YANK_REF_PREFIX).map(([ref]) =>
    ref.slice(YANK_REF_PREFIX.length),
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
  const yanks = names.filter((name) => !hasTag(name)).map((name) => YANK_REF_PREFIX + name)
  return [...yanks, ...findAwaitingPromotionRefs(refs.records, (tag) => !refs.tags.has(tag))]
}
