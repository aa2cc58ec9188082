/**
 * CI may check out its own merge of a pull request with the base branch. The pull request's last commit is then the
 * parent whose sha starts with `shaPrefix`, or the first parent if the merge's committer is `mergerEmail`.
 */
export type PullRequestHeadHint = { shaPrefix: string } | { mergerEmail: string }

export interface CiPullRequest {
  number: number
  /** The pull request's last commit. CI may have checked out another, such as its merge with the base branch. */
  head?: string | undefined
  /** How to find the pull request's last commit from CI's merge with the base branch, if CI gives no full sha. */
  headHint?: PullRequestHeadHint | undefined
  /** The remote ref that gets the pull request's later pushes. We use it if the remote is on no git host we know. */
  headRef?: string | undefined
  title?: string | undefined
  base?: string | undefined
  isClosed?: boolean
  /** Whether the pull request comes from a fork or a bot, in which case CI gives the run no secrets. */
  isOutside?: boolean
}

/** The repository that CI runs in, as npm's provenance statement would name it. */
export interface CiRepository {
  url: string
  /** The repository's path, such as `acme/widget`. */
  path: string
  /** Whether the repository is public, or undefined if CI does not say. */
  isPublic: boolean | undefined
}

/** What the CI service says about this run. Outside CI, only `isCi` is set. */
export interface CiEnvironment {
  branch?: string | undefined
  /** Whether the branch is only the one that triggered the CI job, which may have checked out something else. */
  isBranchAHint?: boolean
  defaultBranch?: string | undefined
  pullRequest?: CiPullRequest | undefined
  /** On a `workflow_run` event, the pull request that triggered it. GitHub gives no number for a fork's PR. */
  startedBy?: { repository: string; branch: string; head: string } | undefined
  isMergeQueue?: boolean
  isCi?: boolean
  repository?: CiRepository | undefined
  /** The name of the running workflow's file, which npm ties a trusted publisher to. */
  workflowFile?: string | undefined
  /** This CI service's name in the `npm trust` command, which lets it publish. Undefined means github. */
  publisher?: 'gitlab' | 'circleci'
}
