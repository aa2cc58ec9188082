// The types that describe a CI run, on any CI service.

/**
 * Identifies a pull request's head among the parents of a test merge: by the start of its sha, or by the email that CI
 * commits the merge with, in which case the head is the first parent.
 */
export type PullRequestHeadHint = { shaPrefix: string } | { mergerEmail: string }

export interface CiPullRequest {
  number: number
  /** The pull request's head commit. The checkout may be at another commit, such as GitHub's test merge. */
  head?: string | undefined
  /** If CI does not give the head's full sha, this finds the head when HEAD is a test merge. */
  headHint?: PullRequestHeadHint | undefined
  /** The ref on the remote that gets the pull request's later pushes. We use it when there is no git host to ask. */
  headRef?: string | undefined
  title?: string | undefined
  base?: string | undefined
  isClosed?: boolean
  /** Whether the pull request comes from a fork or a bot, in which case CI gives the run no secrets. */
  isOutside?: boolean
}

/** The repository that the run is in, as provenance would name it. */
export interface CiRepository {
  url: string
  /** The repository's path, such as `acme/widget`. */
  path: string
  /** This is undefined when CI does not say. */
  isPublic: boolean | undefined
}

/** What the CI service says about this run. Outside CI, only `isCi` is set. */
export interface CiEnvironment {
  branch?: string | undefined
  /** Whether `branch` only names what triggered the run. On such services a job may check out something else. */
  isBranchAHint?: boolean
  defaultBranch?: string | undefined
  pullRequest?: CiPullRequest | undefined
  /**
   * For a `workflow_run` event, the pull request run that triggered this one. GitHub gives no number there for a fork's
   * pull request.
   */
  startedBy?: { repository: string; branch: string; head: string } | undefined
  isMergeQueue?: boolean
  isCi?: boolean
  repository?: CiRepository | undefined
  /** The name of the running workflow's file, which a trusted publisher is tied to. */
  workflowFile?: string | undefined
  /** The name that `npm trust` has for this CI service. Undefined means github. */
  publisher?: 'gitlab' | 'circleci'
}
