import { isDeepStrictEqual } from 'node:util'
import type { ReleasePage, ReleasePageFields } from '../../../forge/forge-interface.ts'
import { buildStableNotes } from '../../../notes/choose-changes-to-list.ts'
import {
  type CustomText,
  hasDripipMarkers,
  hasSameGeneratedNotes,
  trimAndEscapeMarkersInManualText,
} from '../../../notes/custom-markers-and-checksum.ts'
import { findManualTextsMissingFromNotes } from '../../../notes/keep-manual-edits.ts'
import { NO_RELEASES_SINCE_STABLE_TEXT } from '../../../notes/preview-page-intro-text.ts'
import type { ReleaseNotes } from '../../../notes/render-markdown.ts'
import { addStagedHashesToDraftNotes, readStagedHashesFromDraftNotes } from '../../../notes/staged-hashes-in-draft.ts'
import { isYankNotice, listYankNotices, removeYankNotices } from '../../../notes/yank-notice-text.ts'
import { getHistorySinceReleasedStable } from '../../../plan/history/package-history.ts'
import { isFailedState } from '../../../plan/state/version-state.ts'
import type { PointerTargets } from '../../../plan/versions/choose-dist-tags-and-pointers.ts'
import { formatReleasePageTitle, type Release, requireGitTag } from '../../../plan/versions/plan-releases.ts'
import { hasStepStatus, type Job } from '../../job.ts'
import type { ReleasePagePostResult, ReleasePages } from './find-and-render-pages.ts'
import { listPreuploadedAssets } from './preuploaded-assets.ts'

export async function isStablePagePostedAndPreviewPageReset(
  pages: ReleasePages,
  release: Release,
  pointerTargets: PointerTargets,
): Promise<boolean> {
  const sharedTag = pages.findPreviewPageTag(release, pointerTargets)
  const [own, shared] = await Promise.all([
    pages.findPublished(requireGitTag(release)),
    sharedTag && pages.findPublished(sharedTag),
  ])
  // We publish a release page only after its assets are attached. A page that someone else made may still lack them.
  const mayLackAssets = own && release.pageHasAssets && !own.isImmutable && !hasDripipMarkers(own.body)
  if (!own || mayLackAssets) return false
  const previews = shared || (sharedTag && (await pages.findUndeletedOriginal(own, release, sharedTag)))
  return !(previews && needsPreviewPageReset(pages, previews, release))
}

function needsPreviewPageReset(pages: ReleasePages, shared: ReleasePage, release: Release): boolean {
  return (
    !shared.isImmutable &&
    !shared.isDraft &&
    shared.title !== formatReleasePageTitle(release) &&
    !pages.showsLaterRelease(shared, release)
  )
}

/** Finds the release page at the previews' moving git tag (`next`), and the one with their notes: most often the same. */
export async function findPreviewPages(
  pages: ReleasePages,
  { release, pointerTargets }: Job,
): Promise<{ shared?: ReleasePage | undefined; previews?: ReleasePage | undefined }> {
  const sharedTag = pages.findPreviewPageTag(release, pointerTargets)
  if (!sharedTag) return {}
  const shared = await pages.findPrefetched(sharedTag)
  return { shared, previews: await pages.findPreviewNotesPage(release, sharedTag, shared) }
}

/** Posts the stable's release page before it empties the previews' page, so that no hand-written text is lost. */
export async function postStablePageAndResetPreviewPage(
  pages: ReleasePages,
  job: Job,
  assets: readonly string[],
  isFirstTry: boolean,
): Promise<ReleasePagePostResult> {
  const { forge } = pages
  const { release } = job
  const tag = requireGitTag(release)
  if (job.earlier?.needsNewNotes) {
    const page = await pages.findPublished(tag)
    const url = page && hasDripipMarkers(page.body) ? (await rewriteStablePage(pages, release)).url : undefined
    if (!job.earlier.left.includes('announce')) return { url, hasWritten: !!url }
  }
  const sharedTag = pages.findPreviewPageTag(release, job.pointerTargets)
  // We do not look for a release page at a tag that this run has just pushed: there seldom is one, and the git host
  // refuses a second. With assets we must look, since we then make a draft, which the host would not refuse.
  const isSurelyNew = isFirstTry && hasStepStatus(job, 'claim', 'done') && assets.length === 0
  const [published, draft, { shared, previews }, style] = await Promise.all([
    isSurelyNew ? undefined : pages.findPublished(tag),
    pages.findDraft(tag),
    findPreviewPages(pages, job),
    pages.loadNotesStyle(release),
  ])
  const customTexts = pages.extractPreviewEdits(previews, release, style)

  const hasAttached = published ? await forge.pages.attach(published, assets) : false
  const page = published ?? (await attachAssetsAndPublishStablePage(pages, job, draft, customTexts, assets))
  const promotion =
    published && job.earlier?.isPromotion ? await computePageEditAfterPromote(pages, job, published) : undefined
  if (promotion) await forge.pages.update(page, promotion)
  // Two runs on one commit can each have begun a draft, so we delete the one that is left over.
  if (published && draft && hasDripipMarkers(draft.body) && draft.body === published.body)
    await forge.pages.delete(draft)

  // Attaching assets can take minutes, in which a person or a preview may have written on the previews' page.
  const current = previews && ((await pages.findPublished(previews.tag)) ?? previews)
  const isReset = current !== undefined && needsPreviewPageReset(pages, current, release)
  if (isReset) {
    const left = findManualTextsMissingFromNotes(page.body, pages.extractPreviewEdits(current, release, style))
    const home = shared ? current.tag : sharedTag && pages.isTagAtRelease(sharedTag, release) ? sharedTag : undefined
    if (home) await resetPreviewPageAfterStable(pages, release, current, home, left)
    // With no moving git tag (`next`), the previews' page is at one preview's version tag, and this stable replaces it.
    else if (left.length === 0 && hasDripipMarkers(current.body)) await forge.pages.delete(current)
  }
  return { url: page.url, hasWritten: !published || hasAttached || !!promotion || isReset }
}

/** Clears the previews' release page after a stable, but keeps any hand-written text that the stable's page lacks. */
async function resetPreviewPageAfterStable(
  pages: ReleasePages,
  release: Release,
  page: ReleasePage,
  tag: string,
  left: CustomText[],
): Promise<void> {
  const opening = [...(await pages.buildOpeningLines(release)), NO_RELEASES_SINCE_STABLE_TEXT]
  const notes = { opening, sections: [], from: requireGitTag(release), to: requireGitTag(release) }
  const body = pages.renderBody(notes, await pages.loadNotesStyle(release), left)
  await pages.move(page, { title: formatReleasePageTitle(release), body, tag, isPrerelease: true })
}

/** Assets are attached before the release page is published, since publishing may make it immutable. */
async function attachAssetsAndPublishStablePage(
  pages: ReleasePages,
  job: Job,
  draft: ReleasePage | undefined,
  customTexts: CustomText[],
  assets: readonly string[],
): Promise<ReleasePage> {
  const { forge } = pages
  const { release, pointerTargets } = job
  const tag = requireGitTag(release)
  const isLatest = pages.isLatest(release, pointerTargets)
  const isPrerelease = pages.isKeptFromLatest(pointerTargets)
  const body = await composeStableBody(pages, release, draft, customTexts)
  const isDraft = forge.traits.hasDrafts && assets.length > 0
  if (assets.length > 0) await forge.pages.pendingAssets?.put(tag, release.commit, assets)
  const preuploaded = await listPreuploadedAssets(forge, release)
  const fields = { tag, title: formatReleasePageTitle(release), body, isDraft, isPrerelease, assets: preuploaded }
  const page = draft ?? (await forge.pages.create({ ...fields, isLatest: isLatest && !isDraft }))
  if (!preuploaded) await forge.pages.attach(page, assets)
  return page.isDraft ? forge.pages.update(page, { body, isDraft: false, isPrerelease, isLatest }) : page
}

/**
 * We build the notes again, since lower stables may have come out or failed after a draft was written. We keep
 * hand-written text from this stable's draft (or else the previews' page), and from the drafts of failed stables.
 */
async function composeStableBody(
  pages: ReleasePages,
  release: Release,
  draft: ReleasePage | undefined,
  previewEdits: CustomText[],
): Promise<string> {
  const { pkgHistory, updates } = release
  const notes = buildStableNotes(pkgHistory, updates, requireGitTag(release))
  const style = await pages.loadNotesStyle(release)
  const { lastStableVersion } = getHistorySinceReleasedStable(pkgHistory)
  const failed = pkgHistory.tags.stables.filter(
    ({ version }) =>
      version.compare(lastStableVersion) > 0 &&
      version.compare(release.version) < 0 &&
      isFailedState(pkgHistory.getPlannedState(version.version)),
  )
  const drafts = await Promise.all(failed.map(({ name }) => pages.findDraft(name)))
  const inherited = drafts.flatMap((page) => pages.extractEditsAndWarn(page, notes, style))
  const isCurrent = draft && hasSameGeneratedNotes(draft.body, pages.renderBody(notes, style, []))
  if (
    draft &&
    (!hasDripipMarkers(draft.body) ||
      (isCurrent && findManualTextsMissingFromNotes(draft.body, inherited).length === 0))
  )
    return draft.body
  const customTexts = [...(draft ? pages.extractEditsAndWarn(draft, notes, style) : previewEdits), ...inherited]
  const unique = customTexts.filter(
    (custom, index) => customTexts.findIndex((one) => isDeepStrictEqual(one, custom)) === index,
  )
  return pages.renderBody(notes, style, unique)
}

/** Rewrites or creates a stable's release page. A draft stays a draft, and keeps its note of what was staged. */
export async function rewriteStablePage(
  pages: ReleasePages,
  release: Release,
): Promise<{ url: string; notes: ReleaseNotes }> {
  const tag = requireGitTag(release)
  pages.forgetDrafts()
  const [published, draft, style] = await Promise.all([
    pages.findPublished(tag),
    pages.findDraft(tag),
    pages.loadNotesStyle(release),
  ])
  const old = published ?? draft
  const notes = buildStableNotes(release.pkgHistory, release.updates, tag)
  // If dripip did not make the page, we keep all of its text as hand-written.
  const foreign =
    old && !hasDripipMarkers(old.body)
      ? trimAndEscapeMarkersInManualText(old.body.split(/\r?\n/).filter((line) => !isYankNotice(line)))
      : ''
  const customTexts: CustomText[] = foreign
    ? [{ section: undefined, side: 'start', text: foreign }]
    : pages.extractEditsAndWarn(old, notes, style)
  const text = pages.renderBody(notes, style, customTexts)
  const staged = readStagedHashesFromDraftNotes(old?.body ?? '')
  const body = [...listYankNotices(old?.body ?? ''), staged ? addStagedHashesToDraftNotes(text, staged) : text].join(
    '\n\n',
  )
  const isLatest = pages.isLatest(release, release.pointerTargets)
  const isPrerelease = pages.isKeptFromLatest(release.pointerTargets)
  const fields = { tag, title: formatReleasePageTitle(release), body, isPrerelease, isLatest }
  const page = await (old ? pages.forge.pages.update(old, { body }) : pages.forge.pages.create(fields))
  return { url: page.url, notes }
}

/**
 * After `promote`, a stable's release page may need marking as latest, or its yank notice removed. Returns that edit,
 * if any.
 */
export async function computePageEditAfterPromote(
  pages: ReleasePages,
  { release, pointerTargets }: Pick<Job, 'release' | 'pointerTargets'>,
  page: ReleasePage,
): Promise<ReleasePageFields | undefined> {
  const { forge } = pages
  const body = removeYankNotices(page.body)
  const mustBeLatest = pages.isLatest(release, pointerTargets) && (await forge.pages.latest())?.id !== page.id
  if (mustBeLatest || (page.isPrerelease && !pages.isKeptFromLatest(pointerTargets)))
    return { body, isPrerelease: false, isLatest: mustBeLatest }
  return body === page.body ? undefined : { body }
}
