// Reads progress records (git refs that list a release's remaining steps), and what dripip wrote in its version tags.

import type { Services } from '../connect/services.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { listRefsNotMarkedDeleted, UNFINISHED_RELEASE_REF_PREFIX } from '../git/dripip-refs.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { parseVersionTagAnnotation, type VersionTagAnnotation } from '../git/read-and-write-tags.ts'
import { readBlobs } from '../git/read-commits-and-blobs.ts'
import { extractTagOrCommitMessage } from '../git/write-raw-objects.ts'
import { groupTagsByPackage, listStableAndPreviewTags } from '../plan/history/parse-version-tags.ts'
import { inferReleaseProgressFromTag } from '../plan/state/infer-progress-without-record.ts'
import {
  type ProgressRecordEntry,
  parseReleaseProgressRecord,
  type ReleaseProgressRecord,
} from '../plan/state/progress-and-yank-record-formats.ts'
import { formatShortList, quoteForShell, truncate } from '../primitives/text.ts'
import { createProblem, fail } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

/** The git ref that lists a release's remaining steps. A version in it counts only if its tag names this ref back. */
export interface StoredProgressRecord extends ReleaseProgressRecord {
  ref: string
  /** The id of the git object that stores the release's remaining steps, or undefined if it is not yet pushed. */
  object: string | undefined
  /** The warning to give if the stored list of remaining steps is damaged, too new, or names another release's tags. */
  fault?: Problem | undefined
  /** True if a newer dripip began this unfinished release, which this dripip must then leave alone. */
  isReadOnly?: boolean
}

const gitObjectTextCache = new WeakMap<Services['git'], Map<string, string>>()

/** Returns the text of each git object by its id. Objects that the checkout lacks are fetched, and get no ref. */
export async function readOrFetchGitObjects(
  { context, git, remote }: Services,
  ids: string[],
): Promise<Map<string, string>> {
  const known = gitObjectTextCache.get(git) ?? new Map<string, string>()
  gitObjectTextCache.set(git, known)
  const missing = (): string[] => [...new Set(ids)].filter((id) => !known.has(id))
  const read = async (): Promise<void> => {
    for (const [id, text] of await readBlobs(git, missing())) known.set(id, text)
  }
  await read()
  if (remote && missing().length > 0) await runWithRetries(context, () => remote.fetchObjects(missing())).then(read)
  if (missing().length > 0)
    fail('git_failed', `The remote did not send ${formatShortList(missing(), 2)}, which it lists.`, 'Run this again.')
  return known
}

/** Returns what dripip wrote in each version tag's message, by tag name. Tags that dripip did not push are left out. */
export async function readDripipTagMessages(
  services: Services,
  { tags }: RemoteRefs,
  names: readonly string[],
): Promise<Map<string, VersionTagAnnotation>> {
  const annotated = new Map<string, string>()
  for (const name of names) {
    const tag = tags.get(name)
    if (tag && tag.object !== tag.commit) annotated.set(name, tag.object)
  }
  const texts = await readOrFetchGitObjects(services, [...annotated.values()])
  const claims = new Map<string, VersionTagAnnotation>()
  for (const [name, object] of annotated) {
    const claim = parseVersionTagAnnotation(texts.get(object) ?? '')
    if (claim) claims.set(name, claim)
  }
  return claims
}

/** Reads the remaining steps of each unfinished release. If there is none, this makes no call to the remote. */
export async function readUnfinishedProgressRecords(
  services: Services,
  refs: RemoteRefs,
): Promise<StoredProgressRecord[]> {
  const open = new Map(listRefsNotMarkedDeleted(refs.records, UNFINISHED_RELEASE_REF_PREFIX))
  const texts = await readOrFetchGitObjects(services, [...open.values()])
  const parsed = [...open].map(([ref, object]) => ({
    ref,
    object,
    content: parseReleaseProgressRecord(extractTagOrCommitMessage(texts.get(object) ?? '')),
  }))
  const named = parsed.flatMap(({ content }) =>
    typeof content === 'string' ? [] : content.releases.map(({ tag }) => tag),
  )
  const claims = await readDripipTagMessages(services, refs, named)
  const records: StoredProgressRecord[] = []
  for (const { ref, object, content } of parsed) {
    const { branch, releases: all = [] } = typeof content === 'string' ? { branch: undefined } : content
    const confirmed = all.filter(({ tag }) => claims.get(tag)?.recordRef === ref)
    const strays = all.filter((entry) => !confirmed.includes(entry))
    const fault =
      typeof content === 'string' || strays.length > 0
        ? createFaultyProgressRecordWarning(services, ref, content, strays)
        : undefined
    const releases = confirmed.length > 0 ? confirmed : await recoverProgressRecordFromTags(services, refs, ref)
    records.push({ ref, object, branch, releases, fault, isReadOnly: content === 'newer' })
  }
  return records
}

/** Each version tag names the ref that tracks its release, so if that ref is unreadable, the tags give its versions. */
async function recoverProgressRecordFromTags(
  services: Services,
  refs: RemoteRefs,
  ref: string,
): Promise<ProgressRecordEntry[]> {
  const { packages } = services.project
  const tagsOf = groupTagsByPackage(refs.tags, packages)
  const all = packages.flatMap((pkg) => listStableAndPreviewTags(tagsOf(pkg)).map((tag) => ({ pkg, tag })))
  const names = all.map(({ tag }) => tag.name)
  const claims = await readDripipTagMessages(services, refs, names)
  return all.flatMap(({ pkg, tag }) => {
    const claim = claims.get(tag.name)
    if (claim?.recordRef !== ref) return []
    return { ...inferReleaseProgressFromTag(pkg, tag, pkg.isPrivate ? 'skipped' : 'pending', claim.date), distTag: '' }
  })
}

function createFaultyProgressRecordWarning(
  { remote }: Services,
  ref: string,
  content: ReleaseProgressRecord | string,
  strays: ProgressRecordEntry[],
): Problem {
  if (content === 'newer') {
    const summary = `The record ${ref} is from a newer dripip, so its release is not finished here.`
    return createProblem('git_failed', summary, 'Upgrade dripip.', { ref })
  }
  const tags = formatShortList([...new Set(strays.map(({ tag }) => quoteForShell(truncate(tag, 60))))])
  const summary =
    content === 'damaged'
      ? `The record ${ref} on ${remote?.name} is damaged, so only its tags are believed.`
      : `The record ${ref} on ${remote?.name} names ${tags}, but no such tag belongs to it, so that is ignored.`
  const fix = 'Nothing is lost. A release command repairs or removes the record.'
  return createProblem('git_failed', summary, fix, { ref })
}
