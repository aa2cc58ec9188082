// Finds the open releases among tags that have no record, by the rules of plan/state/unrecorded.ts.

import type { Services } from '../connect/services.ts'
import type { Page } from '../forge/forge.ts'
import { readBlobs } from '../git/history.ts'
import { hasYankNotice } from '../notes/yank-notice.ts'
import { sharesTags } from '../plan/history/product.ts'
import type { VersionTag } from '../plan/history/version-tags.ts'
import type { Entry } from '../plan/state/record.ts'
import { type Evidence, isOverADayOld, type OpenRelease, specOf, stateOf } from '../plan/state/state.ts'
import { expectsUpload, findOddlyPointed, inferEntry, unlistedFrom } from '../plan/state/unrecorded.ts'
import { objectIn } from '../primitives/objects.ts'
import { cached } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import type { Sources } from './evidence.ts'
import { readClaims } from './records.ts'

interface Suspects {
  pkg: Package
  drafted: VersionTag[]
  /** From each last stable downwards. */
  unlisted: VersionTag[][]
  oddlyPointed: VersionTag[]
}

/** `noticed` are the versions whose page says that they are yanked. */
export async function readUnrecorded(
  services: Services,
  sources: Sources,
  evidence: Evidence,
  recorded: readonly OpenRelease[],
): Promise<{ inferred: OpenRelease[]; noticed: string[] }> {
  const { refs, metadataByName, forge } = sources
  const unposted = new Set([
    ...recorded.flatMap(({ tag, entry }) => (entry.left.includes('announce') ? tag.name : [])),
    ...(sources.drafts?.keys() ?? []),
  ])
  const suspects = sources.packages.map((pkg) => findSuspects(pkg, sources, evidence, unposted))
  const tags = suspects.flatMap(({ drafted, unlisted, oddlyPointed }) => [drafted, ...unlisted, oddlyPointed].flat())
  const names = tags.map(({ name }) => name)
  const claims = await readClaims(services, refs, names)
  const isUnrecorded = ({ name }: VersionTag): boolean => !claims.get(name)?.recordRef
  const [inferred, noticed] = [new Map<string, OpenRelease>(), [] as string[]]
  const pages = new Map<string, Promise<Page | 'unknown' | undefined> | undefined>()

  for (const { pkg, drafted, unlisted, oddlyPointed } of suspects) {
    const add = (tag: VersionTag, upload: Entry['upload'], changes: Partial<Entry> = {}): void => {
      const entry = { ...inferEntry(pkg, tag, upload, claims.get(tag.name)?.date ?? evidence.now), ...changes }
      cached(inferred, specOf(pkg, tag.version), () => ({ pkg, tag, entry, record: undefined, sighting: {} }))
    }
    for (const tag of drafted.filter(isUnrecorded)) add(tag, 'staged')
    for (const tag of unlisted.flatMap((stables) => stables.find(isUnrecorded) ?? [])) {
      const claim = claims.get(tag.name)
      const isOurs = claim && !(await services.registries.isUnreadable(pkg, metadataByName.get(pkg.name)))
      if (!isOurs && !expectsUpload(pkg, tag, metadataByName)) continue
      // Pointers move after the upload. So this one is being scanned, or its release skipped npm.
      if (refs.tags.get(`${pkg.namespace}latest`)?.commit !== tag.commit) add(tag, 'pending', { left: [] })
      else if (claim && !isOverADayOld(claim.date.toISOString(), evidence.now)) add(tag, 'uploaded', { left: [] })
    }
    for (const tag of oddlyPointed.filter((one) => claims.has(one.name) && isUnrecorded(one))) {
      const page = await cached(pages, tag.name, () => forge?.pages.published(tag.name).catch(() => 'unknown' as const))
      const latest = metadataByName.get(pkg.name)?.distTags.get('latest')
      const hasLatest = tag !== sources.tagsOf(pkg).stables[0] && latest === tag.version.version
      if (page === 'unknown') continue
      if (page && hasYankNotice(page.body, pkg.name, tag)) noticed.push(specOf(pkg, tag.version))
      // A stable that has its page was finished, by a run that was not allowed to move the pointer.
      if (!page && metadataByName.has(pkg.name) && (forge || !hasLatest)) add(tag, 'uploaded')
    }
  }
  return { inferred: await withoutNewcomers(services, [...inferred.values()], evidence), noticed }
}

function findSuspects(pkg: Package, sources: Sources, evidence: Evidence, unposted: ReadonlySet<string>): Suspects {
  const { refs, drafts, line, lastStablesOf } = sources
  const { stables, previews } = sources.tagsOf(pkg)
  const metadata = evidence.metadataByName.get(pkg.name)
  // To a stable whose page is still to come, the last stable is the one below it.
  const belowUnposted = stables.filter((_, index) => unposted.has(stables[index - 1]?.name ?? ''))
  const tops = [stables[0], ...belowUnposted, ...(lastStablesOf?.(pkg) ?? [])].filter((tag) => tag !== undefined)
  const isOut = ({ version: { version } }: VersionTag): boolean =>
    (metadata?.versions.has(version) ?? pkg.isPrivate) && stateOf(evidence, pkg, version) === 'published'
  return {
    pkg,
    drafted: metadata && drafts?.size ? [...stables, ...previews].filter(({ name }) => drafts.has(name)) : [],
    unlisted: metadata ? tops.map((top) => unlistedFrom(top, stables, metadata)) : [],
    oddlyPointed: findOddlyPointed(pkg, stables.filter(isOut), line, refs.tags, metadata),
  }
}

/** A product's old tag is read as the tag of all its members, those that have joined since included. */
async function withoutNewcomers({ git }: Services, all: OpenRelease[], evidence: Evidence): Promise<OpenRelease[]> {
  const manifestOf = ({ pkg, tag }: OpenRelease): string => `${tag.commit}:${pkg.file}`
  const doubtful = all.filter(
    ({ pkg, tag }) => sharesTags(pkg) && !evidence.metadataByName.get(pkg.name)?.versions.has(tag.version.version),
  )
  const manifests = await readBlobs(git, doubtful.map(manifestOf))
  const wasPublic = (text: string | undefined): boolean => text !== undefined && !objectIn(text)?.private
  return all.filter((release) => !doubtful.includes(release) || wasPublic(manifests.get(manifestOf(release))))
}
