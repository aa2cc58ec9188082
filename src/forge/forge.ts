// What dripip needs of the service that hosts a repository. No method retries, since a write that was answered with
// an error may be stored: the caller looks again first. A failure has the code `notes_not_posted` when the token
// that was refused is one that CI brought by itself, so that a release goes on without the forge.

import type { Links } from './links.ts'

export interface Forge {
  /** For messages. */
  readonly name: string
  readonly traits: Traits
  readonly advice: Advice
  /** These follow a repository that has moved, and go to the server's public address, once `identify` has run. */
  readonly links: Links
  /** Such as `acme/widget`. */
  readonly repository: string
  readonly pages: Pages
  readonly pullRequests: PullRequests
  /** The same object as `pullRequests`, where the two share their numbers. */
  readonly issues: Threads
  token(): Promise<string | undefined>
  /** Where git reaches this remote over HTTP on the forge's own host, the only place that its token may go. */
  gitUrlFor(remoteUrl: string): string | undefined
  /** Learns the repository's current name. Fails when it cannot be read. */
  identify(): Promise<void>
  /** Runs `identify` if it has not, on a forge that may be known by an inner address. */
  learnPublicAddress?(): Promise<void>
  /** `owners` are logins and emails, in lower case, that are never thanked. */
  authors(owners: ReadonlySet<string>): Authors
}

/** How forges differ, as far as a step has to know. */
interface Traits {
  /** Whether a release fails for lack of a token. Otherwise it goes out with no notes, and a warning. */
  needsToken: boolean
  hasDrafts: boolean
  /** Whether a page can be given another tag. */
  canMovePages: boolean
  /** Whether a page shows the new commit when its tag is moved. */
  pagesFollowTags: boolean
  /** Whether dripip can choose the latest page. Otherwise that is the newest one that is no pre-release. */
  marksLatest: boolean
  /** The push option with which a tag starts no pipeline. */
  quietPushOption?: string
  /** The most characters in a page's body. */
  pageLimit: number
}

/** What mends a failure on this forge. */
interface Advice {
  /** Completes "…, or pass --skip-github." */
  token: string
  /** Follows "Let these credentials push tags." */
  push: string
  /** Completes "Check the number, and …". */
  comments: string
  /** The same, for comments on issues too. */
  issues: string
}

/** A release on the forge. "Page" keeps it apart from a release of a package. */
export interface Page {
  id: number | string
  tag: string
  title: string
  body: string
  isDraft: boolean
  /** Nothing on a forge that has no such mark. */
  isPrerelease?: boolean | undefined
  /** Its tag and assets can never change. */
  isImmutable: boolean
  url: string
  uploadUrl?: string
  /** Of those that were uploaded whole. */
  assetCount: number
}

export interface PageFields {
  tag?: string
  title?: string
  body?: string
  isDraft?: boolean
  isPrerelease?: boolean
  isLatest?: boolean
}

export interface NewPage extends PageFields {
  tag: string
  /** The names of those on the shelf, which the page has from its first moment. */
  assets?: readonly string[] | undefined
}

/**
 * Where there are no drafts, assets wait here for their page. A tag that was rejected may come again on another
 * commit.
 */
export interface Shelf {
  put(tag: string, commit: string, paths: readonly string[]): Promise<void>
  /** Nothing until all of them are there. */
  names(tag: string, commit: string): Promise<string[] | undefined>
}

export interface Pages {
  readonly shelf?: Shelf
  /** Does not find drafts. */
  published(tag: string): Promise<Page | undefined>
  drafts(): Promise<Page[]>
  /** Those of the published pages at these tags that so many calls find, by tag. */
  findAmongAll?(tags: ReadonlySet<string>, mostCalls: number): Promise<Map<string, Page>>
  /** The one that the forge shows as the repository's latest release. */
  latest(): Promise<Page | undefined>
  /** The tag must be on the remote already, or the forge makes it at the default branch's tip. */
  create(fields: NewPage): Promise<Page>
  update(page: Page, fields: PageFields): Promise<Page>
  delete(page: Page): Promise<void>
  /**
   * Attaches the files that the page lacks, and says whether there were any. On a draft it also replaces those
   * of an earlier build, so that a list of checksums and the files that it names always come from one build.
   */
  attach(page: Page, paths: readonly string[]): Promise<boolean>
}

export interface OpenPullRequest {
  number: number
  branch: string
  head: string
  base: string
  title: string
  /** The repository that its branch is in, such as `ada/widget`. Only GitHub's adapter says. */
  source?: string | undefined
}

export interface Comment {
  id: number
  body: string
  url: string
}

/** Pull requests or issues, as places for comments. On some forges the two are numbered apart. */
export interface Threads {
  /** What stands before a number. */
  readonly sign: string
  /** Oldest first. */
  comments(number: number): Promise<Comment[]>
  /** Rewrites `existing`, or else adds a comment. Gives its address. */
  writeComment(number: number, body: string, existing?: Comment): Promise<string>
  /** All that were written or edited since then, by number. Nothing if that would take more calls than given. */
  commentsSince?(date: Date, mostCalls: number): Promise<Map<number, Comment[]> | undefined>
}

export interface MergedPullRequest {
  number: number
  /** The commit that merging it left at the tip of its base. */
  commit: string
  description: string
}

export interface PullRequests extends Threads {
  /** What the forge calls one. */
  readonly noun: string
  /** The ref on the remote that holds a pull request's head. */
  headRef(number: number): string
  /** The open one from this branch of the repository itself. */
  fromBranch(branch: string): Promise<OpenPullRequest | undefined>
  /** Where the repository is a fork: the open one from this branch in its parent, with that parent. */
  sentUpstream(branch: string): Promise<(OpenPullRequest & { forge: Forge }) | undefined>
  allOpen(): Promise<OpenPullRequest[]>
  /** False for a number that the forge does not know, so that doubt never retires a release. */
  isClosed(number: number): Promise<boolean>
  /** At least those that were merged since then, up to a thousand. */
  mergedSince(date: Date): Promise<MergedPullRequest[]>
}

export interface AuthoredCommit {
  sha: string
  email: string
}

export interface Authors {
  /** The login to thank for each commit by an outside contributor, by sha. The commits lie in `base..head`. */
  toThank(commits: readonly AuthoredCommit[], base: string | undefined, head: string): Promise<Map<string, string>>
}
