// Reads the open records, and the claims in tags' messages. It takes git alone, and with nothing open no call.

import type { Services } from '../connect/services.ts'
import { retrying } from '../context/retry.ts'
import { readBlobs } from '../git/history.ts'
import { messageIn } from '../git/objects.ts'
import { listRecords, OPEN_RECORDS } from '../git/records.ts'
import type { RemoteRefs } from '../git/remote.ts'
import { type Claim, parseClaim } from '../git/tags.ts'
import { sortTags, versionTagsIn } from '../plan/history/version-tags.ts'
import { type Entry, parseRecord, type ReleaseRecord } from '../plan/state/record.ts'
import { inferEntry } from '../plan/state/unrecorded.ts'
import { listSome, shellWord, truncate } from '../primitives/text.ts'
import { fail, problem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

/** A record, with only the entries that their tags vouch for. */
export interface OpenRecord extends ReleaseRecord {
  ref: string
  /** Nothing for one that the remote does not have yet. */
  object: string | undefined
  /** What was wrong with it as it is stored. */
  fault?: Problem | undefined
  /** A later dripip wrote it, so this one leaves it alone. */
  isReadOnly?: boolean
}

const knownObjects = new WeakMap<Services['git'], Map<string, string>>()

/** The texts of objects that the remote has. Those that the checkout lacks are fetched, and get no ref. */
export async function readObjects({ context, git, remote }: Services, ids: string[]): Promise<Map<string, string>> {
  const known = knownObjects.get(git) ?? new Map<string, string>()
  knownObjects.set(git, known)
  const missing = (): string[] => [...new Set(ids)].filter((id) => !known.has(id))
  const read = async (): Promise<void> => {
    for (const [id, text] of await readBlobs(git, missing())) known.set(id, text)
  }
  await read()
  if (remote && missing().length > 0) await retrying(context, () => remote.fetchObjects(missing())).then(read)
  if (missing().length > 0)
    fail('git_failed', `The remote did not send ${listSome(missing(), 2)}, which it lists.`, 'Run this again.')
  return known
}

/** What dripip wrote in those of these tags that it pushed itself, by name. */
export async function readClaims(
  services: Services,
  { tags }: RemoteRefs,
  names: readonly string[],
): Promise<Map<string, Claim>> {
  const annotated = new Map<string, string>()
  for (const name of names) {
    const tag = tags.get(name)
    if (tag && tag.object !== tag.commit) annotated.set(name, tag.object)
  }
  const texts = await readObjects(services, [...annotated.values()])
  const claims = new Map<string, Claim>()
  for (const [name, object] of annotated) {
    const claim = parseClaim(texts.get(object) ?? '')
    if (claim) claims.set(name, claim)
  }
  return claims
}

export async function readOpenRecords(services: Services, refs: RemoteRefs): Promise<OpenRecord[]> {
  const open = new Map(listRecords(refs.records, OPEN_RECORDS))
  const texts = await readObjects(services, [...open.values()])
  const parsed = [...open].map(([ref, object]) => ({
    ref,
    object,
    said: parseRecord(messageIn(texts.get(object) ?? '')),
  }))
  const named = parsed.flatMap(({ said }) => (typeof said === 'string' ? [] : said.releases.map(({ tag }) => tag)))
  const claims = await readClaims(services, refs, named)
  const records: OpenRecord[] = []
  for (const { ref, object, said } of parsed) {
    const { branch, releases: all = [] } = typeof said === 'string' ? { branch: undefined } : said
    const sound = all.filter(({ tag }) => claims.get(tag)?.recordRef === ref)
    const strays = all.filter((entry) => !sound.includes(entry))
    const fault = typeof said === 'string' || strays.length > 0 ? explainFault(services, ref, said, strays) : undefined
    const releases = sound.length > 0 ? sound : await inferFromTags(services, refs, ref)
    records.push({ ref, object, branch, releases, fault, isReadOnly: said === 'newer' })
  }
  return records
}

/** Each tag names its record, so a record that cannot be read still keeps its releases open. */
async function inferFromTags(services: Services, refs: RemoteRefs, ref: string): Promise<Entry[]> {
  const { packages } = services.project
  const tagsOf = sortTags(refs.tags, packages)
  const all = packages.flatMap((pkg) => versionTagsIn(tagsOf(pkg)).map((tag) => ({ pkg, tag })))
  const names = all.map(({ tag }) => tag.name)
  const claims = await readClaims(services, refs, names)
  return all.flatMap(({ pkg, tag }) => {
    const claim = claims.get(tag.name)
    if (claim?.recordRef !== ref) return []
    return { ...inferEntry(pkg, tag, pkg.isPrivate ? 'skipped' : 'pending', claim.date), distTag: '' }
  })
}

function explainFault({ remote }: Services, ref: string, said: ReleaseRecord | string, strays: Entry[]): Problem {
  if (said === 'newer') {
    const summary = `The record ${ref} is from a newer dripip, so its release is not finished here.`
    return problem('git_failed', summary, 'Upgrade dripip.', { ref })
  }
  const tags = listSome([...new Set(strays.map(({ tag }) => shellWord(truncate(tag, 60))))])
  const summary =
    said === 'damaged'
      ? `The record ${ref} on ${remote?.name} is damaged, so only its tags are believed.`
      : `The record ${ref} on ${remote?.name} names ${tags}, but no such tag belongs to it, so that is ignored.`
  return problem('git_failed', summary, 'Nothing is lost. A release command repairs or removes the record.', { ref })
}
