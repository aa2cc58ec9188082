import { warn } from '../../../context/context.ts'
import type { Forge, NewReleasePage, ReleasePage } from '../../../forge/forge-interface.ts'
import { readTagDates } from '../../../git/read-and-write-tags.ts'
import { buildPreviewNotes } from '../../../notes/choose-changes-to-list.ts'
import { type CustomText, hasDripipMarkers } from '../../../notes/custom-markers-and-checksum.ts'
import {
  extractManualEdits,
  findManualTextsMissingFromNotes,
  renderNotesWithManualEdits,
} from '../../../notes/keep-manual-edits.ts'
import { renderPreviewPageIntro } from '../../../notes/preview-page-intro-text.ts'
import type { NotesRenderOptions, ReleaseNotes } from '../../../notes/render-markdown.ts'
import {
  filterPreviewsByChannel,
  getPreviewPointerName,
} from '../../../plan/history/branch-roles-and-preview-channels.ts'
import { formatVersionTag, getHistorySinceReleasedStable } from '../../../plan/history/package-history.ts'
import { findVersionTag, parseStableOrPreview, type TagCommits } from '../../../plan/history/parse-version-tags.ts'
import { getVersionState, isReleasedState } from '../../../plan/state/version-state.ts'
import { listDistTagsReleaseGets, type PointerTargets } from '../../../plan/versions/choose-dist-tags-and-pointers.ts'
import { mergeReleaseWithPackagesSharingTag, type Release } from '../../../plan/versions/plan-releases.ts'
import { getOrCreate } from '../../../primitives/collections.ts'
import { computeOnce } from '../../../primitives/concurrency-and-lazy-values.ts'
import { mergeableText } from '../../../problems/mergeable-text.ts'
import { createProblem } from '../../../problems/problem.ts'
import { readCodeOwners } from '../../../project/codeowners.ts'
import type { Job, JobsWithSameTag } from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'

/** Some previews have no release page of their own, and looking for each costs a request. */
const MAX_PREVIEW_TAGS_SEARCHED_FOR_PAGE = 10
const MIN_WANTED_PAGES_PER_PREFETCH_REQUEST = 4

export interface ReleasePagePostResult {
  url: string | undefined
  hasWritten: boolean
}

/** Reads a repository's release pages, and caches what the packages of one run can share. */
export class ReleasePages {
  readonly run: ReleaseRun
  readonly forge: Forge
  readonly #pointers: TagCommits
  #drafts: Promise<ReleasePage[]> | undefined
  #prefetched: ReadonlyMap<string, ReleasePage> = new Map()
  readonly #styles = new Map<Release, Promise<NotesRenderOptions>>()
  readonly #dates = computeOnce(() => readTagDates(this.run.services.git))
  /** If we cannot learn the git host's public address, links use the address that our requests go to. */
  readonly #learnAddress = computeOnce(() => this.forge.learnPublicAddress?.().catch(() => undefined))
  readonly #authors = computeOnce(() =>
    this.forge.createContributorFinder(readCodeOwners(this.run.services.repository.root)),
  )

  constructor(run: ReleaseRun, forge: Forge, pointers: TagCommits = run.snapshot.refs.tags) {
    this.#pointers = pointers
    this.run = run
    this.forge = forge
  }

  /** Packages that share one git tag also share a release page. This returns one release that stands for them all. */
  pickPageJob([job]: JobsWithSameTag): Job {
    return { ...job, release: mergeReleaseWithPackagesSharingTag(this.run.facts.history, job.release) }
  }

  findPublished(tag: string): Promise<ReleasePage | undefined> {
    return this.forge.pages.findPublished(tag)
  }

  /** Fetches the previews' release pages of many packages from the list of all pages, if that takes fewer requests. */
  async prefetchPreviewPages(jobs: readonly Job[]): Promise<void> {
    const previewed = jobs.filter(({ release }) => release.pkgHistory.previews.length > 0)
    const tags = new Set(
      previewed.flatMap(({ release, pointerTargets }) => this.findPreviewPageTag(release, pointerTargets) ?? []),
    )
    const maxRequests = Math.floor(tags.size / MIN_WANTED_PAGES_PER_PREFETCH_REQUEST)
    this.#prefetched = (await this.forge.pages.findAmongAll?.(tags, maxRequests).catch(() => undefined)) ?? new Map()
  }

  /** A prefetched page may be minutes old, so callers read it again before they write it. */
  async findPrefetched(tag: string): Promise<ReleasePage | undefined> {
    return this.#prefetched.get(tag) ?? this.findPublished(tag)
  }

  async findDraft(tag: string): Promise<ReleasePage | undefined> {
    this.#drafts ??= this.forge.pages.drafts()
    return (await this.#drafts).find((page) => page.tag === tag)
  }

  /** Clears the cached draft release pages. Call it before a retry, since a write that failed may have left a draft. */
  forgetDrafts(): void {
    this.#drafts = undefined
  }

  /** Returns the moving git tag (`next`) of the previews' release page, or undefined if a later release has that tag. */
  findPreviewPageTag({ pkg }: Release, pointerTargets: PointerTargets): string | undefined {
    const name = getPreviewPointerName(this.run.facts.target, pkg.settings)
    // A stable kept on a channel such as `beta` still replaces its previews, and takes over their hand-written notes.
    return (pointerTargets.hold?.withheld ?? listDistTagsReleaseGets(pointerTargets)).includes(name)
      ? pkg.namespace + name
      : undefined
  }

  /** Tells whether a release page may go at a moving git tag. The tag must be at our commit, or posting could create it. */
  isTagAtRelease(tag: string, { commit }: Release): boolean {
    return this.forge.traits.pagesFollowTags && this.#pointers.get(tag)?.commit === commit
  }

  /** Rewrites the previews' release page. If the git host cannot change a page's tag, we copy the page and delete the original. */
  async move(page: ReleasePage, fields: NewReleasePage): Promise<ReleasePage> {
    const { pages, traits } = this.forge
    if (traits.canMovePages || fields.tag === page.tag) return pages.update(page, fields)
    const copy = await pages.create({ title: page.title, body: page.body, isPrerelease: true, ...fields })
    await pages.delete(page)
    return copy
  }

  /** Finds a release page that we copied to another tag and then failed to delete, if there is one. */
  async findUndeletedOriginal(
    copy: ReleasePage,
    release: Release,
    sharedTag: string,
  ): Promise<ReleasePage | undefined> {
    const original = this.forge.traits.canMovePages ? undefined : await this.#findDisplacedPage(release, sharedTag)
    if (!original || original.tag === copy.tag || !hasDripipMarkers(original.body)) return undefined
    const customTexts = this.extractPreviewEdits(original, release, await this.loadNotesStyle(release))
    return findManualTextsMissingFromNotes(copy.body, customTexts).length === 0 ? original : undefined
  }

  /** Finds the release page with the previews' notes. Normally that is `shared`, the page at their moving git tag (`next`). */
  async findPreviewNotesPage(
    release: Release,
    sharedTag: string,
    shared: ReleasePage | undefined,
  ): Promise<ReleasePage | undefined> {
    return shared && !shared.isImmutable ? shared : this.#findDisplacedPage(release, sharedTag)
  }

  /**
   * If the previews' moving git tag (`next`) has no release page, their notes may be at the name that the tag had
   * before `previewTag` was set, at an earlier preview's version tag, or in a draft because the tag was deleted.
   */
  async #findDisplacedPage({ pkg, pkgHistory, gitTag }: Release, sharedTag: string): Promise<ReleasePage | undefined> {
    const { target } = this.run.facts
    const formerName = getPreviewPointerName(target, {})
    const isFormerFree = !Object.values(pkg.settings.branches ?? {}).includes(formerName) || target.channel
    const formerTag = pkg.namespace + formerName
    const former = isFormerFree && formerTag !== sharedTag ? await this.findPublished(formerTag) : undefined
    if (former && !former.isImmutable) return former
    const { previews } = getHistorySinceReleasedStable(pkgHistory)
    const earlier = filterPreviewsByChannel(previews, target, pkg.settings).filter(({ name }) => name !== gitTag)
    for (const { name } of earlier.slice(0, MAX_PREVIEW_TAGS_SEARCHED_FOR_PAGE)) {
      const own = await this.findPublished(name)
      if (own && hasDripipMarkers(own.body)) return own
    }
    return this.findDraft(sharedTag)
  }

  /** Tells whether a release page's title names a later release than ours: by commit if we know its tag, else by number. */
  showsLaterRelease(page: ReleasePage, { pkg, pkgHistory, version }: Release): boolean {
    const shown = parseStableOrPreview(page.title.slice(pkg.namespace.length))
    if (!shown) return false
    const commit =
      this.#pointers.get(formatVersionTag(pkgHistory, shown.version))?.commit ??
      findVersionTag(pkgHistory.tags, shown.version)?.commit
    if (!commit) return shown.compare(version) > 0
    // A later release that is yanked does not count, so an older one may take over its page.
    return (
      this.run.watcher.position.later.includes(commit) &&
      getVersionState(this.run.facts, pkg, shown.version) !== 'yanked'
    )
  }

  extractPreviewEdits(page: ReleasePage | undefined, release: Release, style: NotesRenderOptions): CustomText[] {
    return page
      ? this.extractEditsAndWarn(page, buildPreviewNotes(this.run.facts, release, release.version), style)
      : []
  }

  /** Finds the text that people wrote on a release page, by comparing it with the notes that dripip would generate. */
  extractEditsAndWarn(page: ReleasePage | undefined, notes: ReleaseNotes, style: NotesRenderOptions): CustomText[] {
    const { customTexts, wasOutside } = extractManualEdits(page?.body, notes, style)
    if (wasOutside) {
      const summary = mergeableText`The notes at ${page?.tag} were edited outside the @CUSTOM pairs. That text is kept, folded, in the last pair.`
      const fix = 'Write between the two markers of a pair to keep text in place.'
      warn(this.run.services.context, createProblem('notes_edited', summary, fix))
    }
    return customTexts
  }

  /** A repository has only one latest release. If the root package is released, only the root's stables get that mark. */
  isLatest({ pkg }: Release, pointerTargets: PointerTargets): boolean {
    const isHighest = this.forge.traits.marksLatest && listDistTagsReleaseGets(pointerTargets).includes('latest')
    return isHighest && (!pkg.namespace || this.run.services.project.packages.every(({ namespace }) => namespace))
  }

  /** Some git hosts call the newest page the latest, so a stable kept on a channel (`beta`) is marked as a pre-release. */
  isKeptFromLatest({ hold }: PointerTargets): boolean {
    return !!hold && !this.forge.traits.marksLatest
  }

  loadNotesStyle(release: Release): Promise<NotesRenderOptions> {
    const pkgHistory = getHistorySinceReleasedStable(release.pkgHistory)
    return getOrCreate(this.#styles, release, async () => {
      await this.#learnAddress()
      if (pkgHistory.pkg.settings.notes?.thanks === false) return { links: this.forge.links }
      const listed = pkgHistory.changes.filter(({ section, bump }) => section || bump === 'major')
      // If the authors cannot be looked up, the notes go without thanks.
      const thanks = await this.#authors()
        .findLoginsToThank(listed, pkgHistory.lastStable?.commit, release.commit)
        .catch(() => undefined)
      return { links: this.forge.links, thanks }
    })
  }

  renderBody(notes: ReleaseNotes, style: NotesRenderOptions, customTexts: readonly CustomText[]): string {
    return renderNotesWithManualEdits(notes, style, customTexts, this.forge.traits.pageLimit)
  }

  async buildOpeningLines({ pkgHistory, version, gitTag }: Release): Promise<string[]> {
    const { facts, services } = this.run
    const dates = await this.#dates()
    const date = dates.get(gitTag ?? '') ?? services.context.now()
    const earlier = pkgHistory.tags.stables.filter(
      ({ version }) =>
        version.compare(pkgHistory.lastStableVersion) <= 0 &&
        isReleasedState(pkgHistory.getPlannedState(version.version)),
    )
    const stableDates = earlier.flatMap(({ name }) => dates.get(name) ?? [])
    return renderPreviewPageIntro(version, date, facts.target.kind === 'stable' ? [...stableDates, date] : stableDates)
  }
}
