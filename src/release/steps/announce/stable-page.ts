import { isDeepStrictEqual } from 'node:util'
import type { Page, PageFields } from '../../../forge/forge.ts'
import { missingFrom } from '../../../notes/handwriting.ts'
import { type Custom, hasMarkers, hasSameNotes, trimBlankLines } from '../../../notes/layout.ts'
import type { Notes } from '../../../notes/markdown.ts'
import { NOTHING_SINCE_STABLE } from '../../../notes/preview-opening.ts'
import { stableNotes } from '../../../notes/series.ts'
import { stageRecordIn, withStageRecord } from '../../../notes/stage-record.ts'
import { isYankNotice, withoutYankNotices, yankNoticesIn } from '../../../notes/yank-notice.ts'
import { sinceRelease } from '../../../plan/history/package-history.ts'
import { hasFailed } from '../../../plan/state/state.ts'
import type { PointerTargets } from '../../../plan/versions/pointers.ts'
import { type Release, tagOf, titleOf } from '../../../plan/versions/releases.ts'
import { hasStatus, type Job } from '../../job.ts'
import type { Posted, ReleasePages } from './pages.ts'
import { shelvedAssets } from './waiting-assets.ts'

export async function isStablePosted(
  pages: ReleasePages,
  release: Release,
  pointerTargets: PointerTargets,
): Promise<boolean> {
  const sharedTag = pages.sharedTag(release, pointerTargets)
  const [own, shared] = await Promise.all([pages.published(tagOf(release)), sharedTag && pages.published(sharedTag)])
  // We publish a release page only after its assets are attached. A page that someone else made may still lack them.
  const mayLackAssets = own && release.pageHasAssets && !own.isImmutable && !hasMarkers(own.body)
  if (!own || mayLackAssets) return false
  const previews = shared || (sharedTag && (await pages.originalOf(own, release, sharedTag)))
  return !(previews && needsPreviewPageReset(pages, previews, release))
}

function needsPreviewPageReset(pages: ReleasePages, shared: Page, release: Release): boolean {
  return (
    !shared.isImmutable &&
    !shared.isDraft &&
    shared.title !== titleOf(release) &&
    !pages.showsLaterRelease(shared, release)
  )
}

/** Finds the release page at the previews' pointer tag, and the one that holds their notes. Most often they are the same page. */
export async function previewsPageOf(
  pages: ReleasePages,
  { release, pointerTargets }: Job,
): Promise<{ shared?: Page | undefined; previews?: Page | undefined }> {
  const sharedTag = pages.sharedTag(release, pointerTargets)
  if (!sharedTag) return {}
  const shared = await pages.asReadAhead(sharedTag)
  return { shared, previews: await pages.previewsPage(release, sharedTag, shared) }
}

/**
 * Posts the stable's release page, then empties that of the previews. In this order, hand-written text
 * is always on one of them.
 */
export async function postStable(
  pages: ReleasePages,
  job: Job,
  assets: readonly string[],
  isFirstTry: boolean,
): Promise<Posted> {
  const { forge } = pages
  const { release } = job
  const tag = tagOf(release)
  if (job.earlier?.needsNewNotes) {
    const page = await pages.published(tag)
    const url = page && hasMarkers(page.body) ? (await repostStable(pages, release)).url : undefined
    if (!job.earlier.left.includes('announce')) return { url, hasWritten: !!url }
  }
  const sharedTag = pages.sharedTag(release, job.pointerTargets)
  // We skip the read for a tag that this run has just pushed: it seldom has a release page, and the git host refuses a
  // second one. With assets we must read, since we then make a draft, which the host would not refuse.
  const isSurelyNew = isFirstTry && hasStatus(job, 'claim', 'done') && assets.length === 0
  const [published, draft, { shared, previews }, style] = await Promise.all([
    isSurelyNew ? undefined : pages.published(tag),
    pages.draft(tag),
    previewsPageOf(pages, job),
    pages.styleOf(release),
  ])
  const customs = pages.customsOf(previews, release, style)

  const hasAttached = published ? await forge.pages.attach(published, assets) : false
  const page = published ?? (await publishStablePage(pages, job, draft, customs, assets))
  const promotion = published && job.earlier?.isPromotion ? await findPromotionEdit(pages, job, published) : undefined
  if (promotion) await forge.pages.update(page, promotion)
  // Two runs on one commit can each have begun a draft.
  if (published && draft && hasMarkers(draft.body) && draft.body === published.body) await forge.pages.delete(draft)

  // Attaching assets can take minutes, in which a person or a preview may have written on the previews' page.
  const current = previews && ((await pages.published(previews.tag)) ?? previews)
  const isReset = current !== undefined && needsPreviewPageReset(pages, current, release)
  if (isReset) {
    const left = missingFrom(page.body, pages.customsOf(current, release, style))
    const home = shared ? current.tag : sharedTag && pages.isOn(sharedTag, release) ? sharedTag : undefined
    if (home) await emptyPreviewPage(pages, release, current, home, left)
    // With no pointer tag, the page is at the version tag of one preview, which this stable has replaced.
    else if (left.length === 0 && hasMarkers(current.body)) await forge.pages.delete(current)
  }
  return { url: page.url, hasWritten: !published || hasAttached || !!promotion || isReset }
}

/** `left` is the hand-written text that the stable's release page lacks, and that therefore stays here. */
async function emptyPreviewPage(
  pages: ReleasePages,
  release: Release,
  page: Page,
  tag: string,
  left: Custom[],
): Promise<void> {
  const opening = [...(await pages.openingOf(release)), NOTHING_SINCE_STABLE]
  const notes = { opening, sections: [], from: tagOf(release), to: tagOf(release) }
  const body = pages.bodyOf(notes, await pages.styleOf(release), left)
  await pages.move(page, { title: titleOf(release), body, tag, isPrerelease: true })
}

/** Assets are attached before the release page is published, since publishing may make it immutable. */
async function publishStablePage(
  pages: ReleasePages,
  job: Job,
  draft: Page | undefined,
  customs: Custom[],
  assets: readonly string[],
): Promise<Page> {
  const { forge } = pages
  const { release, pointerTargets } = job
  const tag = tagOf(release)
  const isLatest = pages.isLatest(release, pointerTargets)
  const isPrerelease = pages.isKeptFromLatest(pointerTargets)
  const body = await composeStableBody(pages, release, draft, customs)
  const isDraft = forge.traits.hasDrafts && assets.length > 0
  if (assets.length > 0) await forge.pages.shelf?.put(tag, release.commit, assets)
  const shelved = await shelvedAssets(forge, release)
  const fields = { tag, title: titleOf(release), body, isDraft, isPrerelease, assets: shelved }
  const page = draft ?? (await forge.pages.create({ ...fields, isLatest: isLatest && !isDraft }))
  if (!shelved) await forge.pages.attach(page, assets)
  return page.isDraft ? forge.pages.update(page, { body, isDraft: false, isPrerelease, isLatest }) : page
}

/**
 * We build the notes again, since lower stables may have come out or failed after a draft was written.
 * Hand-written text is kept from this stable's draft, or else from the previews' page, and from the
 * drafts of stables that never came out.
 */
async function composeStableBody(
  pages: ReleasePages,
  release: Release,
  draft: Page | undefined,
  previewEdits: Custom[],
): Promise<string> {
  const { pkgHistory, updates } = release
  const [notes, style] = [stableNotes(pkgHistory, updates, tagOf(release)), await pages.styleOf(release)]
  const { floor } = sinceRelease(pkgHistory)
  const failed = pkgHistory.tags.stables.filter(
    ({ version }) =>
      version.compare(floor) > 0 &&
      version.compare(release.version) < 0 &&
      hasFailed(pkgHistory.stateOf(version.version)),
  )
  const drafts = await Promise.all(failed.map(({ name }) => pages.draft(name)))
  const inherited = drafts.flatMap((page) => pages.handwritingIn(page, notes, style))
  const isCurrent = draft && hasSameNotes(draft.body, pages.bodyOf(notes, style, []))
  if (draft && (!hasMarkers(draft.body) || (isCurrent && missingFrom(draft.body, inherited).length === 0)))
    return draft.body
  const customs = [...(draft ? pages.handwritingIn(draft, notes, style) : previewEdits), ...inherited]
  const unique = customs.filter((custom, index) => customs.findIndex((one) => isDeepStrictEqual(one, custom)) === index)
  return pages.bodyOf(notes, style, unique)
}

/** Rewrites or creates a stable's release page. A draft stays a draft, and keeps its note of what was staged. */
export async function repostStable(pages: ReleasePages, release: Release): Promise<{ url: string; notes: Notes }> {
  const tag = tagOf(release)
  pages.forgetDrafts()
  const [published, draft, style] = await Promise.all([pages.published(tag), pages.draft(tag), pages.styleOf(release)])
  const old = published ?? draft
  const notes = stableNotes(release.pkgHistory, release.updates, tag)
  // All of a page that dripip did not make may be hand-written.
  const foreign =
    old && !hasMarkers(old.body) ? trimBlankLines(old.body.split(/\r?\n/).filter((line) => !isYankNotice(line))) : ''
  const customs: Custom[] = foreign
    ? [{ section: undefined, side: 'start', text: foreign }]
    : pages.handwritingIn(old, notes, style)
  const [text, record] = [pages.bodyOf(notes, style, customs), stageRecordIn(old?.body ?? '')]
  const body = [...yankNoticesIn(old?.body ?? ''), record ? withStageRecord(text, record) : text].join('\n\n')
  const isLatest = pages.isLatest(release, release.pointerTargets)
  const isPrerelease = pages.isKeptFromLatest(release.pointerTargets)
  const fields = { tag, title: titleOf(release), body, isPrerelease, isLatest }
  const page = await (old ? pages.forge.pages.update(old, { body }) : pages.forge.pages.create(fields))
  return { url: page.url, notes }
}

/** Returns the changes that a promoted stable's release page still needs, or undefined if it needs none. */
export async function findPromotionEdit(
  pages: ReleasePages,
  { release, pointerTargets }: Pick<Job, 'release' | 'pointerTargets'>,
  page: Page,
): Promise<PageFields | undefined> {
  const { forge } = pages
  const body = withoutYankNotices(page.body)
  const mustBeLatest = pages.isLatest(release, pointerTargets) && (await forge.pages.latest())?.id !== page.id
  if (mustBeLatest || (page.isPrerelease && !pages.isKeptFromLatest(pointerTargets)))
    return { body, isPrerelease: false, isLatest: mustBeLatest }
  return body === page.body ? undefined : { body }
}
