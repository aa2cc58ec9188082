import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge.ts'
import { findHoldRefs } from '../git/holds.ts'
import { messageIn } from '../git/objects.ts'
import { listRecords, type RecordRefs, YANK_RECORDS } from '../git/records.ts'
import { hasYankNotice } from '../notes/yank-notice.ts'
import type { VersionTag } from '../plan/history/version-tags.ts'
import { versionTagsIn } from '../plan/history/version-tags.ts'
import { parseYankMarks, type YankRecord } from '../plan/state/record.ts'
import { specOf, stateOf } from '../plan/state/state.ts'
import { cached } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import type { Ledger, Sources } from './evidence.ts'
import { readObjects } from './records.ts'
import type { RemoteSnapshot } from './remote.ts'

/**
 * Returns the two refs that can record a yank of this version: one for its whole version tag, and one for this member
 * alone.
 */
export function yankRefsOf(pkg: Package, tag: VersionTag): [string, string] {
  return [YANK_RECORDS + tag.name, YANK_RECORDS + specOf(pkg, tag.version)]
}

/** The name of a yank's ref says which version is yanked, so the ref's object is not fetched. */
export function findYanks(refs: RecordRefs, packages: readonly Package[], tagsOf: Sources['tagsOf']): Set<string> {
  const live = new Map(listRecords(refs, YANK_RECORDS))
  const listYanked = (pkg: Package): string[] =>
    versionTagsIn(tagsOf(pkg)).flatMap((tag) =>
      yankRefsOf(pkg, tag).some((ref) => live.has(ref)) ? specOf(pkg, tag.version) : [],
    )
  return new Set(live.size > 0 ? packages.flatMap(listYanked) : [])
}

/**
 * An older dripip wrote no ref for a yank. If the version is not deprecated, only the notice on its release page shows
 * the yank.
 */
export function noticeReader(forge: Forge | undefined): (pkg: Package, tag: VersionTag) => Promise<boolean> {
  const bodies = new Map<string, Promise<string>>()
  const read = async (name: string) => (await forge?.pages.published(name).catch(() => undefined))?.body ?? ''
  return async (pkg, tag) => hasYankNotice(await cached(bodies, tag.name, () => read(tag.name)), pkg.name, tag)
}

export async function readMarks(
  services: Services,
  refs: RecordRefs,
  ref: string,
): Promise<YankRecord['marks'] | undefined> {
  const object = new Map(listRecords(refs, YANK_RECORDS)).get(ref)
  return object ? parseYankMarks(messageIn((await readObjects(services, [object])).get(object) ?? '')) : undefined
}

/**
 * A person undoes a yank by removing its deprecation and its notice, and releasing the commit again. This returns the
 * evidence without the yanks of HEAD that were undone in that way, and the refs to remove.
 */
export async function liftUndoneYanks(
  services: Services,
  evidence: Ledger,
  { tagsOf }: RemoteSnapshot,
  forge: Forge | undefined,
): Promise<{ ledger: Ledger; lifted: string[] }> {
  const { project, repository } = services
  const yanks = new Set(evidence.yanks)
  const [lifted, stillYanked] = [new Set<string>(), new Set<string>()]
  for (const pkg of yanks.size > 0 ? project.packages : []) {
    for (const tag of versionTagsIn(tagsOf(pkg)).filter(({ commit }) => commit === repository.head)) {
      const { version } = tag.version
      for (const ref of yankRefsOf(pkg, tag)) {
        const marks = await readMarks(services, evidence.recordRefs, ref)
        if (!marks) continue
        const isUndeprecated =
          pkg.isPrivate ||
          (evidence.metadataByName.has(pkg.name) &&
            stateOf({ ...evidence, yanks: new Set() }, pkg, version) !== 'yanked')
        const page = marks.includes('notice')
          ? await forge?.pages.published(tag.name).catch(() => undefined)
          : undefined
        const lacksNotice = !marks.includes('notice') || (!!page && !hasYankNotice(page.body, pkg.name, tag))
        const isUndone = marks.length > 0 && isUndeprecated && lacksNotice
        ;(isUndone ? lifted : stillYanked).add(ref)
        if (isUndone) yanks.delete(specOf(pkg, version))
        else yanks.add(specOf(pkg, version))
      }
    }
  }
  return { ledger: { ...evidence, yanks }, lifted: [...lifted].filter((ref) => !stillYanked.has(ref)) }
}

/**
 * Lists the yank and hold refs whose version tags are gone. A yank that is named `member@version` belongs to any tag of
 * that version.
 */
export function findStaleRecords(
  { project }: Services,
  { refs, tagsOf }: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>,
): string[] {
  const names = listRecords(refs.records, YANK_RECORDS).map(([ref]) => ref.slice(YANK_RECORDS.length))
  const hasTag = (name: string): boolean => {
    const pkg = project.packages.find((one) => name.startsWith(`${one.name}@`))
    const tags = pkg ? versionTagsIn(tagsOf(pkg)) : []
    // The yank of a member that this branch lacks is kept, since that member's tags are unknown here.
    return refs.tags.has(name) || (pkg ? tags.some(({ version }) => specOf(pkg, version) === name) : /.@/.test(name))
  }
  const yanks = names.filter((name) => !hasTag(name)).map((name) => YANK_RECORDS + name)
  return [...yanks, ...findHoldRefs(refs.records, (tag) => !refs.tags.has(tag))]
}
