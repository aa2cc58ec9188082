import { warn } from '../../../context/context.ts'
import type { Forge, NewPage, Page } from '../../../forge/forge.ts'
import { readTagDates } from '../../../git/tags.ts'
import { composeBody, handwritingIn, missingFrom } from '../../../notes/handwriting.ts'
import { type Custom, hasMarkers } from '../../../notes/layout.ts'
import type { Notes, Style } from '../../../notes/markdown.ts'
import { openingLines } from '../../../notes/preview-opening.ts'
import { previewNotes } from '../../../notes/series.ts'
import { onChannel, previewPointer } from '../../../plan/history/branch-roles.ts'
import { sinceRelease, tagNameFor } from '../../../plan/history/package-history.ts'
import type { TagCommits } from '../../../plan/history/version-tags.ts'
import { parseVersion, tagWith } from '../../../plan/history/version-tags.ts'
import { isReleased, stateOf } from '../../../plan/state/state.ts'
import { heldBy, type PointerTargets } from '../../../plan/versions/pointers.ts'
import { asOnPage, type Release } from '../../../plan/versions/releases.ts'
import { cached, once } from '../../../primitives/tasks.ts'
import { phrase } from '../../../problems/phrase.ts'
import { problem } from '../../../problems/problem.ts'
import { readCodeOwners } from '../../../project/codeowners.ts'
import type { Job, JobsWithSameTag } from '../../job.ts'
import type { Run } from '../../run.ts'

/** Some previews have no release page of their own, and looking for each costs a request. */
const MAX_PREVIEWS_SEARCHED = 10
const MIN_PAGES_PER_REQUEST = 4

/** `url` is the address of the release page, if the release has one. */
export interface Posted {
  url: string | undefined
  hasWritten: boolean
}

/** Reads a repository's release pages, and caches what the packages of one run can share. */
export class ReleasePages {
  readonly run: Run
  readonly forge: Forge
  readonly #pointers: TagCommits
  #drafts: Promise<Page[]> | undefined
  #prefetched: ReadonlyMap<string, Page> = new Map()
  readonly #styles = new Map<Release, Promise<Style>>()
  readonly #dates = once(() => readTagDates(this.run.services.git))
  /** If the git host's public address cannot be learned, links use the address that we call it at. */
  readonly #learnAddress = once(() => this.forge.learnPublicAddress?.().catch(() => undefined))
  readonly #authors = once(() => this.forge.authors(readCodeOwners(this.run.services.repository.root)))

  constructor(run: Run, forge: Forge, pointers: TagCommits = run.snapshot.refs.tags) {
    this.#pointers = pointers
    this.run = run
    this.forge = forge
  }

  /** Returns one job that stands for all the jobs that share a release page. */
  jobFor([job]: JobsWithSameTag): Job {
    return { ...job, release: asOnPage(this.run.facts.history, job.release) }
  }

  published(tag: string): Promise<Page | undefined> {
    return this.forge.pages.published(tag)
  }

  /** Fetches the previews' release pages of many packages from the list of all pages, if that takes fewer requests. */
  async readAhead(jobs: readonly Job[]): Promise<void> {
    const previewed = jobs.filter(({ release }) => release.pkgHistory.previews.length > 0)
    const tags = new Set(
      previewed.flatMap(({ release, pointerTargets }) => this.sharedTag(release, pointerTargets) ?? []),
    )
    const mostCalls = Math.floor(tags.size / MIN_PAGES_PER_REQUEST)
    this.#prefetched = (await this.forge.pages.findAmongAll?.(tags, mostCalls).catch(() => undefined)) ?? new Map()
  }

  /** A prefetched page may be minutes old, so callers read it again before they write it. */
  async asReadAhead(tag: string): Promise<Page | undefined> {
    return this.#prefetched.get(tag) ?? this.published(tag)
  }

  async draft(tag: string): Promise<Page | undefined> {
    this.#drafts ??= this.forge.pages.drafts()
    return (await this.#drafts).find((page) => page.tag === tag)
  }

  /** Call this before a retry, since a write that failed may have left a draft. */
  forgetDrafts(): void {
    this.#drafts = undefined
  }

  /**
   * Returns the pointer tag, such as `next`, of the release page that previews share, or undefined if
   * a later release has that tag.
   */
  sharedTag({ pkg }: Release, pointerTargets: PointerTargets): string | undefined {
    const name = previewPointer(this.run.facts.target, pkg.settings)
    // A stable that is held on a channel still ends its previews, and takes over what people wrote on
    // their release page.
    return (pointerTargets.hold?.withheld ?? heldBy(pointerTargets)).includes(name) ? pkg.namespace + name : undefined
  }

  /**
   * Tells whether a release page at this pointer tag would be on the release's commit. Posting at a
   * missing tag would create the tag.
   */
  isOn(tag: string, { commit }: Release): boolean {
    return this.forge.traits.pagesFollowTags && this.#pointers.get(tag)?.commit === commit
  }

  /** Rewrites the previews' release page. If the git host cannot change a page's tag, we copy the page and delete the original. */
  async move(page: Page, fields: NewPage): Promise<Page> {
    const { pages, traits } = this.forge
    if (traits.canMovePages || fields.tag === page.tag) return pages.update(page, fields)
    const copy = await pages.create({ title: page.title, body: page.body, isPrerelease: true, ...fields })
    await pages.delete(page)
    return copy
  }

  /** Finds the release page that `move` copied and then failed to delete, if there is one. */
  async originalOf(copy: Page, release: Release, sharedTag: string): Promise<Page | undefined> {
    const original = this.forge.traits.canMovePages ? undefined : await this.#findStrayPage(release, sharedTag)
    if (!original || original.tag === copy.tag || !hasMarkers(original.body)) return undefined
    const customs = this.customsOf(original, release, await this.styleOf(release))
    return missingFrom(copy.body, customs).length === 0 ? original : undefined
  }

  /** Finds the release page that holds the previews' notes. `shared` is the page at their pointer tag, if there is one. */
  async previewsPage(release: Release, sharedTag: string, shared: Page | undefined): Promise<Page | undefined> {
    return shared && !shared.isImmutable ? shared : this.#findStrayPage(release, sharedTag)
  }

  /**
   * With no release page at the pointer tag, the previews' notes may be at the name that the tag had before
   * `previewTag` was set, at an earlier preview's version tag, or in a draft because the tag was deleted.
   */
  async #findStrayPage({ pkg, pkgHistory, gitTag }: Release, sharedTag: string): Promise<Page | undefined> {
    const { target } = this.run.facts
    const formerName = previewPointer(target, {})
    const isFormerFree = !Object.values(pkg.settings.branches ?? {}).includes(formerName) || target.channel
    const formerTag = pkg.namespace + formerName
    const former = isFormerFree && formerTag !== sharedTag ? await this.published(formerTag) : undefined
    if (former && !former.isImmutable) return former
    const earlier = onChannel(sinceRelease(pkgHistory).previews, target, pkg.settings).filter(
      ({ name }) => name !== gitTag,
    )
    for (const { name } of earlier.slice(0, MAX_PREVIEWS_SEARCHED)) {
      const own = await this.published(name)
      if (own && hasMarkers(own.body)) return own
    }
    return this.draft(sharedTag)
  }

  /** The page's title gives its version. We compare commits if we know that version's tag, and version numbers otherwise. */
  showsLaterRelease(page: Page, { pkg, pkgHistory, version }: Release): boolean {
    const shown = parseVersion(page.title.slice(pkg.namespace.length))
    if (!shown) return false
    const commit =
      this.#pointers.get(tagNameFor(pkgHistory, shown.version))?.commit ??
      tagWith(pkgHistory.tags, shown.version)?.commit
    if (!commit) return shown.compare(version) > 0
    // An older release may take the page over from a later one that is yanked.
    return this.run.watcher.position.later.includes(commit) && stateOf(this.run.facts, pkg, shown.version) !== 'yanked'
  }

  customsOf(page: Page | undefined, release: Release, style: Style): Custom[] {
    return page ? this.handwritingIn(page, previewNotes(this.run.facts, release, release.version), style) : []
  }

  /** `notes` are what the release page would hold if nobody had edited it. */
  handwritingIn(page: Page | undefined, notes: Notes, style: Style): Custom[] {
    const { customs, wasOutside } = handwritingIn(page?.body, notes, style)
    if (wasOutside) {
      const summary = phrase`The notes at ${page?.tag} were edited outside the @CUSTOM pairs. That text is kept, folded, in the last pair.`
      warn(
        this.run.services.context,
        problem('notes_edited', summary, 'Write between the two markers of a pair to keep text in place.'),
      )
    }
    return customs
  }

  /** A repository has only one latest release. If the root package is released, only the root's stables get that mark. */
  isLatest({ pkg }: Release, pointerTargets: PointerTargets): boolean {
    const isHighest = this.forge.traits.marksLatest && heldBy(pointerTargets).includes('latest')
    return isHighest && (!pkg.namespace || this.run.services.project.packages.every(({ namespace }) => namespace))
  }

  /**
   * Some git hosts show the newest release page as the latest. There, a stable held on a channel must
   * be marked as a pre-release.
   */
  isKeptFromLatest({ hold }: PointerTargets): boolean {
    return !!hold && !this.forge.traits.marksLatest
  }

  styleOf(release: Release): Promise<Style> {
    const [pkgHistory, { commit }] = [sinceRelease(release.pkgHistory), release]
    return cached(this.#styles, release, async () => {
      await this.#learnAddress()
      if (pkgHistory.pkg.settings.notes?.thanks === false) return { links: this.forge.links }
      const listed = pkgHistory.changes.filter(({ section, bump }) => section || bump === 'major')
      // If the authors cannot be looked up, the notes go without thanks.
      const thanks = await this.#authors()
        .toThank(listed, pkgHistory.lastStable?.commit, commit)
        .catch(() => undefined)
      return { links: this.forge.links, thanks }
    })
  }

  bodyOf(notes: Notes, style: Style, customs: readonly Custom[]): string {
    return composeBody(notes, style, customs, this.forge.traits.pageLimit)
  }

  async openingOf({ pkgHistory, version, gitTag }: Release): Promise<string[]> {
    const { facts, services } = this.run
    const dates = await this.#dates()
    const date = dates.get(gitTag ?? '') ?? services.context.now()
    const earlier = pkgHistory.tags.stables.filter(
      ({ version }) => version.compare(pkgHistory.floor) <= 0 && isReleased(pkgHistory.stateOf(version.version)),
    )
    const stableDates = earlier.flatMap(({ name }) => dates.get(name) ?? [])
    return openingLines(version, date, facts.target.kind === 'stable' ? [...stableDates, date] : stableDates)
  }
}
