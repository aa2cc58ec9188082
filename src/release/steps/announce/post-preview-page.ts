import type { ReleasePage } from '../../../forge/forge-interface.ts'
import { buildPreviewNotes } from '../../../notes/choose-changes-to-list.ts'
import { hasDripipMarkers } from '../../../notes/custom-markers-and-checksum.ts'
import {
  type InstallableGitBuild,
  joinInstallInstructionsWithinLimit,
  renderGitBuildInstallInstructions,
} from '../../../notes/git-build-install-instructions.ts'
import type { PointerTargets } from '../../../plan/versions/choose-dist-tags-and-pointers.ts'
import { formatReleasePageTitle, type Release, requireGitTag } from '../../../plan/versions/plan-releases.ts'
import type { Job } from '../../job.ts'
import type { ReleasePagePostResult, ReleasePages } from './find-and-render-pages.ts'

export async function isPreviewPageUpToDate(
  pages: ReleasePages,
  release: Release,
  pointerTargets: PointerTargets,
): Promise<boolean> {
  const sharedTag = pages.findPreviewPageTag(release, pointerTargets)
  if (!sharedTag) return true
  if (!pages.isTagAtRelease(sharedTag, release)) {
    const own = await pages.findPublished(requireGitTag(release))
    return own !== undefined && !(await pages.findUndeletedOriginal(own, release, sharedTag))
  }
  const shared = await pages.findPublished(sharedTag)
  if (shared && !shared.isImmutable) return shared.title === formatReleasePageTitle(release)
  const own = await pages.findPublished(requireGitTag(release))
  return own !== undefined && !canMoveReleasePageToPointerTag(pages, own, shared)
}

/** An immutable release page must not go to a moving git tag such as `next`, since it would freeze that tag for good. */
function canMoveReleasePageToPointerTag(
  { forge }: ReleasePages,
  own: ReleasePage,
  shared: ReleasePage | undefined,
): boolean {
  return forge.traits.canMovePages && !shared && !own.isImmutable && hasDripipMarkers(own.body)
}

/**
 * Updates the one release page that previews share. Where a page can change its tag, we create it at the version tag,
 * and move it to the git tag `next` (or the like) once it proves mutable. With no such tag, it moves to each new
 * version tag.
 */
export async function postPreviewPage(
  pages: ReleasePages,
  job: Job,
  builds: readonly InstallableGitBuild[],
): Promise<ReleasePagePostResult> {
  const { forge, run } = pages
  const { release } = job
  const tag = requireGitTag(release)
  const sharedTag = pages.findPreviewPageTag(release, job.pointerTargets)
  const hasClosedDraft = await deleteOrPublishStagedPreviewDraft(pages, release)
  if (!sharedTag) return { url: undefined, hasWritten: hasClosedDraft }
  const [style, opening] = await Promise.all([pages.loadNotesStyle(release), pages.buildOpeningLines(release)])
  const install =
    builds.length > 0
      ? [joinInstallInstructionsWithinLimit(builds.map(renderGitBuildInstallInstructions), forge.traits.pageLimit / 4)]
      : []
  const notes = { ...buildPreviewNotes(run.facts, release, tag), opening: [...opening, ...install] }
  const fields = (source: ReleasePage | undefined) => ({
    title: formatReleasePageTitle(release),
    body: pages.renderBody(notes, style, pages.extractPreviewEdits(source, release, style)),
    isDraft: false,
    isPrerelease: true,
  })

  // The release pages are read last, so that little time passes between the read and the write.
  const [shared, own] = await Promise.all([pages.findPublished(sharedTag), pages.findPublished(tag)])
  const hasPointer = pages.isTagAtRelease(sharedTag, release)
  if (hasPointer && shared && !shared.isImmutable) {
    const isOvertaken = pages.showsLaterRelease(shared, release)
    const url = isOvertaken ? undefined : (await forge.pages.update(shared, fields(shared))).url
    // A page at the version tag is left over if another run put its own at the moving tag (`next`) first.
    const isLeftOver = own && !own.isImmutable && hasDripipMarkers(own.body)
    if (isLeftOver && pages.extractPreviewEdits(own, release, style).length === 0) await forge.pages.delete(own)
    return { url, hasWritten: !isOvertaken }
  }

  const stray = own ? undefined : await pages.findPreviewNotesPage(release, sharedTag, shared)
  if (stray && pages.showsLaterRelease(stray, release)) return { url: undefined, hasWritten: hasClosedDraft }
  const content = { ...fields(stray), tag: hasPointer && !forge.traits.canMovePages ? sharedTag : tag }
  const page = own ?? (await (stray && !stray.isImmutable ? pages.move(stray, content) : forge.pages.create(content)))
  const original = own && (await pages.findUndeletedOriginal(own, release, sharedTag))
  if (original) await forge.pages.delete(original)
  const isMoved = hasPointer && canMoveReleasePageToPointerTag(pages, page, shared)
  const { url } = isMoved ? await forge.pages.update(page, { tag: sharedTag }) : page
  return { url, hasWritten: !own || !!original || isMoved }
}

/** A staged preview has a draft release page. We delete it, or publish it at the version tag if a person has written in it. */
async function deleteOrPublishStagedPreviewDraft(pages: ReleasePages, release: Release): Promise<boolean> {
  const { forge, run } = pages
  const tag = requireGitTag(release)
  const draft = run.options.stage || run.stagedDrafts.has(tag) ? await pages.findDraft(tag) : undefined
  if (!draft) return false
  const isEdited = pages.extractPreviewEdits(draft, release, await pages.loadNotesStyle(release)).length > 0
  await (isEdited ? forge.pages.update(draft, { isDraft: false, isPrerelease: true }) : forge.pages.delete(draft))
  return true
}
