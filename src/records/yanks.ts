// The lasting record of a yank.

import { warn } from '../base/context.ts'
import { retrying } from '../base/network.ts'
import type { Forge } from '../forge/forge.ts'
import { type Ledger, yankRefsOf } from '../gather/evidence.ts'
import { readObjects } from '../gather/records.ts'
import type { RemoteSnapshot } from '../gather/remote.ts'
import type { Services } from '../gather/services.ts'
import { messageIn } from '../git/objects.ts'
import { listRecords, type RecordRefs, writeRecordObjects, YANK_RECORDS } from '../git/records.ts'
import { pushRefusalOf } from '../git/refusals.ts'
import { hasYankNotice } from '../notes/yank-notice.ts'
import { formatRecord, parseYankMarks, type YankRecord } from '../plan/state/record.ts'
import { specOf, stateOf } from '../plan/state/state.ts'
import { explainRefusedRecords, pushRecords } from './save.ts'

async function readMarks(services: Services, refs: RecordRefs, ref: string): Promise<YankRecord['marks'] | undefined> {
  const object = new Map(listRecords(refs, YANK_RECORDS)).get(ref)
  return object ? parseYankMarks(messageIn((await readObjects(services, [object])).get(object) ?? '')) : undefined
}

/** Makes the record, or adds these marks to it. Gives false if the remote refuses, which is only a warning. */
export async function recordYank(services: Services, ref: string, added: YankRecord['marks']): Promise<boolean> {
  const { context, git, remote, repository } = services
  if (!remote) return false
  const write = async (): Promise<boolean> => {
    const { records } = await remote.list()
    const earlier = await readMarks(services, records, ref)
    if (earlier && added.every((mark) => earlier.includes(mark))) return true
    const marks = [...new Set([...(earlier ?? []), ...added])]
    const text = formatRecord({ yanked: ref.slice(YANK_RECORDS.length), since: context.now().toISOString(), marks })
    const [object] = await writeRecordObjects(git, repository.head, [text])
    await pushRecords(remote, records, [{ ref, object }], [])
    return true
  }
  return retrying(context, write).catch((error: unknown) => {
    if (!pushRefusalOf(error)) throw error
    warn(context, explainRefusedRecords(remote.name, error))
    return false
  })
}

/**
 * A person undoes a yank by removing the deprecation and the notice that it left, and releasing its commit again.
 * Gives the evidence without the yanks of HEAD that were undone so, and the refs to remove.
 */
export async function liftUndoneYanks(
  services: Services,
  ledger: Ledger,
  { tagsOf }: RemoteSnapshot,
  forge: Forge | undefined,
): Promise<{ ledger: Ledger; lifted: string[] }> {
  const { project, repository } = services
  const yanks = new Set(ledger.yanks)
  const [lifted, standing] = [new Set<string>(), new Set<string>()]
  for (const pkg of yanks.size > 0 ? project.packages : []) {
    const { stables, previews } = tagsOf(pkg)
    for (const tag of [...stables, ...previews].filter(({ commit }) => commit === repository.head)) {
      const { version } = tag.version
      for (const ref of yankRefsOf(pkg, tag, version)) {
        const marks = await readMarks(services, ledger.recordRefs, ref)
        if (!marks) continue
        const isUndeprecated =
          pkg.isPrivate ||
          (ledger.metadataByName.has(pkg.name) && stateOf({ ...ledger, yanks: new Set() }, pkg, version) !== 'yanked')
        const page = marks.includes('notice')
          ? await forge?.pages.published(tag.name).catch(() => undefined)
          : undefined
        const lacksNotice = !marks.includes('notice') || (!!page && !hasYankNotice(page.body, pkg.name, tag))
        const isUndone = marks.length > 0 && isUndeprecated && lacksNotice
        ;(isUndone ? lifted : standing).add(ref)
        if (isUndone) yanks.delete(specOf(pkg, version))
        else yanks.add(specOf(pkg, version))
      }
    }
  }
  return { ledger: { ...ledger, yanks }, lifted: [...lifted].filter((ref) => !standing.has(ref)) }
}

/** The records of yanks whose tags are gone. A record that is named after one member belongs to any tag of that version. */
export function findStaleYanks({ project }: Services, { refs, tagsOf }: Omit<RemoteSnapshot, 'position'>): string[] {
  const names = listRecords(refs.records, YANK_RECORDS).map(([ref]) => ref.slice(YANK_RECORDS.length))
  const hasTag = (name: string): boolean => {
    const pkg = project.packages.find((one) => name.startsWith(`${one.name}@`))
    const tags = pkg ? [...tagsOf(pkg).stables, ...tagsOf(pkg).previews] : []
    // A member that this branch lacks cannot be judged here.
    return refs.tags.has(name) || (pkg ? tags.some(({ version }) => specOf(pkg, version) === name) : /.@/.test(name))
  }
  return names.filter((name) => !hasTag(name)).map((name) => YANK_RECORDS + name)
}
