// Finds unfinished releases that have no git ref listing their remaining steps, such as those of an older dripip.

import type { Services } from '../connect/services.ts'
import type { ReleasePage } from '../forge/forge-interface.ts'
import { readBlobs } from '../git/read-commits-and-blobs.ts'
import { hasYankNotice } from '../notes/yank-notice-text.ts'
import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import type { VersionTag } from '../plan/history/parse-version-tags.ts'
import {
  findPossiblyYankedOrUnfinishedStables,
  inferReleaseProgressFromTag,
  listTopStablesMissingFromRegistry,
  shouldOtherToolsTagBeOnRegistry,
} from '../plan/state/infer-progress-without-record.ts'
import type { ProgressRecordEntry } from '../plan/state/progress-and-yank-record-formats.ts'
import {
  formatPackageSpec,
  getVersionState,
  isOverADayOld,
  type OpenRelease,
  type VersionEvidence,
} from '../plan/state/version-state.ts'
import { getOrCreate } from '../primitives/collections.ts'
import { parseJsonObject } from '../primitives/objects.ts'
import type { Package } from '../project/read-project.ts'
import { readDripipTagMessages } from './fetch-progress-records-and-tag-messages.ts'
import type { VersionEvidenceSources } from './fetch-version-state-evidence.ts'

interface PossiblyUnfinishedTags {
  pkg: Package
  drafted: VersionTag[]
  /** Stables that are tagged but not on the registry: one list for each stable that we build on, from it downwards. */
  unlisted: VersionTag[][]
  /** The published stables for which moving tags such as `latest` are not where a finished release leaves them. */
  mispointed: VersionTag[]
}

/** Guesses from tags and the registry which releases are unfinished, and lists those whose page says "yanked". */
export async function inferUnrecordedReleases(
  services: Services,
  sources: VersionEvidenceSources,
  evidence: VersionEvidence,
  recorded: readonly OpenRelease[],
): Promise<{ inferred: OpenRelease[]; yankedByNotice: string[] }> {
  const { refs, metadataByName, forge } = sources
  const unposted = new Set([
    ...recorded.flatMap(({ tag, entry }) => (entry.left.includes('announce') ? tag.name : [])),
    ...(sources.drafts?.keys() ?? []),
  ])
  const candidates = sources.packages.map((pkg) => findPossiblyUnfinishedTags(pkg, sources, evidence, unposted))
  const tags = candidates.flatMap(({ drafted, unlisted, mispointed }) => [drafted, ...unlisted, mispointed].flat())
  const names = tags.map(({ name }) => name)
  const claims = await readDripipTagMessages(services, refs, names)
  const isUnrecorded = ({ name }: VersionTag): boolean => !claims.get(name)?.recordRef
  const inferred = new Map<string, OpenRelease>()
  const yankedByNotice: string[] = []
  const pages = new Map<string, Promise<ReleasePage | 'unknown' | undefined> | undefined>()

  for (const { pkg, drafted, unlisted, mispointed } of candidates) {
    const add = (
      tag: VersionTag,
      upload: ProgressRecordEntry['upload'],
      changes: Partial<ProgressRecordEntry> = {},
    ): void => {
      const entry = {
        ...inferReleaseProgressFromTag(pkg, tag, upload, claims.get(tag.name)?.date ?? evidence.now),
        ...changes,
      }
      const release = { pkg, tag, entry, record: undefined, unlistedReport: {} }
      getOrCreate(inferred, formatPackageSpec(pkg, tag.version), () => release)
    }
    for (const tag of drafted.filter(isUnrecorded)) add(tag, 'staged')
    for (const tag of unlisted.flatMap((stables) => stables.find(isUnrecorded) ?? [])) {
      const claim = claims.get(tag.name)
      const isOurs = claim && !(await services.registries.isUnreadable(pkg, metadataByName.get(pkg.name)))
      if (!isOurs && !shouldOtherToolsTagBeOnRegistry(pkg, tag, metadataByName)) continue
      // The git tag `latest` moves after the upload, so if npm lacks its version, npm is scanning it or was skipped.
      if (refs.tags.get(`${pkg.namespace}latest`)?.commit !== tag.commit) add(tag, 'pending', { left: [] })
      else if (claim && !isOverADayOld(claim.date.toISOString(), evidence.now)) add(tag, 'uploaded', { left: [] })
    }
    for (const tag of mispointed.filter((one) => claims.has(one.name) && isUnrecorded(one))) {
      const page = await getOrCreate(pages, tag.name, () =>
        forge?.pages.findPublished(tag.name).catch(() => 'unknown' as const),
      )
      const latest = metadataByName.get(pkg.name)?.distTags.get('latest')
      const hasLatest = tag !== sources.tagsOf(pkg).stables[0] && latest === tag.version.version
      if (page === 'unknown') continue
      if (page && hasYankNotice(page.body, pkg.name, tag)) yankedByNotice.push(formatPackageSpec(pkg, tag.version))
      // A stable with a release page counts as finished, even if its release lacked the right to move `latest`.
      if (!page && metadataByName.has(pkg.name) && (forge || !hasLatest)) add(tag, 'uploaded')
    }
  }
  return { inferred: await dropMembersThatJoinedLater(services, [...inferred.values()], evidence), yankedByNotice }
}

function findPossiblyUnfinishedTags(
  pkg: Package,
  sources: VersionEvidenceSources,
  evidence: VersionEvidence,
  unposted: ReadonlySet<string>,
): PossiblyUnfinishedTags {
  const { refs, drafts, line, getLastStables } = sources
  const { stables, previews } = sources.tagsOf(pkg)
  const metadata = evidence.metadataByName.get(pkg.name)
  // A stable whose release page is not yet posted needs the stable below it, where its notes start.
  const belowUnposted = stables.filter((_, index) => unposted.has(stables[index - 1]?.name ?? ''))
  const tops = [stables[0], ...belowUnposted, ...(getLastStables?.(pkg) ?? [])].filter((tag) => tag !== undefined)
  const isPublished = ({ version: { version } }: VersionTag): boolean =>
    (metadata?.versions.has(version) ?? pkg.isPrivate) && getVersionState(evidence, pkg, version) === 'published'
  return {
    pkg,
    drafted: metadata && drafts?.size ? [...stables, ...previews].filter(({ name }) => drafts.has(name)) : [],
    unlisted: metadata ? tops.map((top) => listTopStablesMissingFromRegistry(top, stables, metadata)) : [],
    mispointed: findPossiblyYankedOrUnfinishedStables(pkg, stables.filter(isPublished), line, refs.tags, metadata),
  }
}

/** A tag that packages share seems to cover them all, so we drop those that were added or made public after it. */
async function dropMembersThatJoinedLater(
  { git }: Services,
  all: OpenRelease[],
  evidence: VersionEvidence,
): Promise<OpenRelease[]> {
  const toManifestBlob = ({ pkg, tag }: OpenRelease): string => `${tag.commit}:${pkg.file}`
  const doubtful = all.filter(
    ({ pkg, tag }) => isProductMember(pkg) && !evidence.metadataByName.get(pkg.name)?.versions.has(tag.version.version),
  )
  const manifests = await readBlobs(git, doubtful.map(toManifestBlob))
  const wasPublic = (text: string | undefined): boolean => text !== undefined && !parseJsonObject(text)?.private
  return all.filter((release) => !doubtful.includes(release) || wasPublic(manifests.get(toManifestBlob(release))))
}
