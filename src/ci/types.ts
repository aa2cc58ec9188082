/**
 * A test merge is the commit in which CI merges a pull request with its base. The head is the parent whose sha starts
 * with `shaPrefix`, or the first parent if `mergerEmail` committed the merge.
 */
export type PullRequestHeadHint = { shaPrefix: string } | { mergerEmail: string }

export interface CiPullRequest {
  number: number
  /** The pull request's head commit. The checkout may be at another commit, such as GitHub's test merge. */
  head?: string | undefined
  /** How to find the head in a test merge, if CI does not give its full sha. */
  headHint?: PullRequestHeadHint | undefined
  /** The ref on the remote that gets the pull request's later pushes. We use it when there is no git host to ask. */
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
  /** `isPublic` is undefined if CI does not say. */
  isPublic: boolean | undefined
}

/** What the CI service says about this run. Outside CI, only `isCi` is set. */
export interface CiEnvironment {
  branch?: string | undefined
  /** Whether `branch` only names what triggered the run, so that the job may have checked out something else. */
  isBranchAHint?: boolean
  defaultBranch?: string | undefined
  pullRequest?: CiPullRequest | undefined
  /** The pull request run that triggered this `workflow_run` event. GitHub gives no number there for a fork's PR. */
  startedBy?: { repository: string; branch: string; head: string } | undefined
  isMergeQueue?: boolean
  isCi?: boolean
  repository?: CiRepository | undefined
  /** The name of the running workflow's file, which npm ties a trusted publisher to. */
  workflowFile?: string | undefined
  /** The name that `npm trust` has for this CI service. Undefined means github. */
  publisher?: 'gitlab' | 'circleci'
}
