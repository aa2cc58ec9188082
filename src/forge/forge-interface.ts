// The interface to a git host: GitHub, GitLab or Gitea. No method retries, because a write that got an error may still
// have been stored, so the caller must read again first. A failure with the code `notes_not_posted`, as when GitLab
// refuses CI's job token, lets the release go on without the git host.

import type { RepositoryLinkBaseUrls } from './link-base-urls.ts'

export interface Forge {
  /** The name to show in messages, such as "GitHub". */
  readonly name: string
  readonly traits: ForgeCapabilities
  readonly advice: ForgeTokenAdvice
  /** The base URLs for links. After `identify()`, they use the repository's current name and public address. */
  readonly links: RepositoryLinkBaseUrls
  /** The repository's path, such as `acme/widget`. */
  readonly repository: string
  readonly pages: ReleasePageApi
  readonly pullRequests: PullRequestApi
  /** Comments on issues. GitHub and Gitea number issues and pull requests together, so there one API serves both. */
  readonly issues: CommentApi
  token(): Promise<string | undefined>
  /** Returns the remote's HTTP URL on this git host, which is the only URL that git may send the token to. */
  getGitUrlForToken(remoteUrl: string): string | undefined
  /** Fetches the repository's current name, in case it has moved. Throws if the repository cannot be read. */
  identify(): Promise<void>
  /** Asks GitLab or Gitea for its public URL, once. CI may know only an internal one, which is useless in links. */
  learnPublicAddress?(): Promise<void>
  createContributorFinder(owners: ReadonlySet<string>): ContributorFinder
}

/** The differences between git hosts that release steps must know about. */
interface ForgeCapabilities {
  /** Whether a release fails without a token. If false, it goes out with a warning and no release page. */
  needsToken: boolean
  hasDrafts: boolean
  /** Whether a release page can be moved to another tag. */
  canMovePages: boolean
  /** Whether a release page shows the new commit when its tag is moved. */
  pagesFollowTags: boolean
  /** Whether dripip can mark a release page as the latest. If not, the host picks the newest non-pre-release. */
  marksLatest: boolean
  /** The git push option that keeps a pushed tag from starting a pipeline. */
  quietPushOption?: string
  /** The most characters that a release page's body can hold. */
  pageLimit: number
}

/** The parts of error messages that tell a user how to fix a token on this git host. */
interface ForgeTokenAdvice {
  /** How to supply a token, such as "Set GITHUB_TOKEN". The error message adds ", or pass --skip-github." */
  token: string
  /** How to allow pushes on this git host. The error message puts it after "Let these credentials push tags." */
  push: string
  /** How to allow comments on pull requests. The error message puts it after "Check the number, and". */
  comments: string
  /** How to allow comments on both pull requests and issues. */
  issues: string
}

/** What GitHub calls a release. We say "release page" to tell it from the release of a package. */
export interface ReleasePage {
  id: number | string
  tag: string
  title: string
  body: string
  isDraft: boolean
  /** Whether the release page is marked as a pre-release. It is undefined on GitLab, which has no such flag. */
  isPrerelease?: boolean | undefined
  /** Whether the git host forbids any change to the release page's tag and assets. */
  isImmutable: boolean
  url: string
  uploadUrl?: string
  /** How many files are attached to the release page, not counting those whose upload broke off. */
  assetCount: number
}

export interface ReleasePageFields {
  tag?: string
  title?: string
  body?: string
  isDraft?: boolean
  isPrerelease?: boolean
  isLatest?: boolean
}

export interface NewReleasePage extends ReleasePageFields {
  tag: string
  /** The names of assets that are already uploaded, which the new release page links to. */
  assets?: readonly string[] | undefined
}

/**
 * GitLab has no draft release pages, so files to attach wait in this store until their page exists. They are stored by
 * tag and commit, since the tag of a version that npm rejected may be used again on another commit.
 */
export interface PendingAssetStore {
  put(tag: string, commit: string, paths: readonly string[]): Promise<void>
  /** Lists the files that wait for a tag's release page, or returns undefined until all have been uploaded. */
  listNames(tag: string, commit: string): Promise<string[] | undefined>
}

export interface ReleasePageApi {
  readonly pendingAssets?: PendingAssetStore
  findPublished(tag: string): Promise<ReleasePage | undefined>
  drafts(): Promise<ReleasePage[]>
  /** Finds the published release pages of many tags from one list. It may miss some if it reaches the request limit. */
  findAmongAll?(tags: ReadonlySet<string>, maxRequests: number): Promise<Map<string, ReleasePage>>
  /** Returns the release page that the git host shows as the repository's latest. */
  latest(): Promise<ReleasePage | undefined>
  /** Creates a release page. Push its tag first, or the git host creates the tag at the tip of the default branch. */
  create(fields: NewReleasePage): Promise<ReleasePage>
  update(page: ReleasePage, fields: ReleasePageFields): Promise<ReleasePage>
  delete(page: ReleasePage): Promise<void>
  /**
   * Attaches the files that the release page lacks, and returns whether it uploaded any. On a draft it also replaces an
   * earlier build's files, so that a checksum list and the files that it names come from one build.
   */
  attach(page: ReleasePage, paths: readonly string[]): Promise<boolean>
}

export interface OpenPullRequest {
  number: number
  branch: string
  head: string
  base: string
  title: string
  /** The repository that holds the pull request's branch, such as `ada/widget`. Only GitHub's adapter sets this. */
  source?: string | undefined
}

export interface ForgeComment {
  id: number
  body: string
  url: string
}

/** Reads and writes comments on pull requests or on issues. GitLab numbers those two separately. */
export interface CommentApi {
  /** The character before a number: `#`, or `!` for a GitLab merge request. */
  readonly numberPrefix: string
  /** Lists the comments, oldest first. */
  listComments(number: number): Promise<ForgeComment[]>
  /** Adds a comment, or rewrites the existing one if that is given. Returns the comment's URL. */
  writeComment(number: number, body: string, existing?: ForgeComment): Promise<string>
  /**
   * Lists comments written or edited since `date`, by issue or PR number, or undefined if that takes too many requests.
   */
  listCommentsSince?(date: Date, maxRequests: number): Promise<Map<number, ForgeComment[]> | undefined>
}

export interface MergedPullRequest {
  number: number
  /** The commit that the merge left at the tip of the base branch. */
  commit: string
  description: string
}

export interface PullRequestApi extends CommentApi {
  /** The git host's own term: "pull request" or "merge request". */
  readonly noun: string
  /** The ref on the remote that holds a pull request's head. */
  headRef(number: number): string
  /** Finds the open pull request from this branch of the repository itself, not of a fork. */
  findOpenByBranch(branch: string): Promise<OpenPullRequest | undefined>
  /** In a fork, finds this branch's open pull request to the parent repository, and returns a client for the parent. */
  findOpenInParent(branch: string): Promise<(OpenPullRequest & { forge: Forge }) | undefined>
  listOpen(): Promise<OpenPullRequest[]>
  /** Whether a pull request is closed or merged. An unknown one is not, or we would deprecate its test versions. */
  isClosed(number: number): Promise<boolean>
  /** Lists up to a thousand pull requests merged since `date`. The list may include older ones. */
  listMergedSince(date: Date): Promise<MergedPullRequest[]>
}

export interface CommitShaAndAuthorEmail {
  sha: string
  email: string
}

export interface ContributorFinder {
  /** Returns the login to thank for each commit by an outside contributor, by sha. The commits lie in `base..head`. */
  findLoginsToThank(
    commits: readonly CommitShaAndAuthorEmail[],
    base: string | undefined,
    head: string,
  ): Promise<Map<string, string>>
}
