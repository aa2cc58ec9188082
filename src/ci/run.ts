// What is known of a CI run, whichever service it is on.

/** The start of the head's sha, or the address under which CI commits a merge of the base into the head. */
export type HeadClue = { shaPrefix: string } | { mergerEmail: string }

export interface PullRequest {
  number: number
  /** Its head commit, where that may differ from the checkout's: GitHub checks out a test merge. */
  head?: string | undefined
  /** Where CI names no whole head: how to tell it among the parents, should HEAD be a test merge. */
  headClue?: HeadClue | undefined
  /** The remote's ref that later pushes arrive on, for when no forge says. */
  headRef?: string | undefined
  title?: string | undefined
  base?: string | undefined
  isClosed?: boolean
  /** From a fork or a bot, so that CI gives the run no secrets. */
  isOutside?: boolean
}

/** The repository that the run is in, as provenance would name it. */
export interface CiRepository {
  url: string
  /** Such as `acme/widget`. */
  path: string
  /** Nothing when CI does not say. */
  isPublic: boolean | undefined
}

/** What the CI service says about this run. Outside CI it says nothing. */
export interface CiEnvironment {
  branch?: string | undefined
  /** The service names what started the run, and a job there may well check out something else. */
  isBranchAHint?: boolean
  defaultBranch?: string | undefined
  pullRequest?: PullRequest | undefined
  /** The pull request's run whose end started this one. GitHub names no pull request there for a fork. */
  startedBy?: { repository: string; branch: string; head: string } | undefined
  isMergeQueue?: boolean
  isCi?: boolean
  repository?: CiRepository | undefined
  /** The name of the running workflow's file, which a trusted publisher is tied to. */
  workflowFile?: string | undefined
  /** What `npm trust` calls the service, where that is not github. */
  publisher?: 'gitlab' | 'circleci'
}
