import type { Files } from '../files.ts'
import type { Env } from '../run.ts'

export type Strings = Record<string, string>

export interface BranchEvent {
  name: 'push' | 'workflow_dispatch' | 'schedule'
  branch?: string
  /** The default is the branch's tip. */
  sha?: string
  inputs?: Record<string, string | boolean>
}

export interface PullRequestEvent {
  name: 'pull_request'
  number: number
  action?: 'opened' | 'synchronize' | 'reopened' | 'closed' | 'edited' | 'labeled'
  /** More of the event's pull request, such as its labels. */
  fields?: object
  actor?: string
  /** For a squash or a rebase. Otherwise a closed pull request is merged when its base holds its head. */
  merged?: boolean
}

export interface EndOfRunEvent {
  name: 'workflow_run'
  run: WorkflowRun
}

export type WorkflowEvent = BranchEvent | PullRequestEvent | EndOfRunEvent

export interface RunnerOptions {
  secrets?: Strings
  vars?: Strings
  /** The default is private, where a token reads only what its permissions name. */
  visibility?: 'public' | 'private'
  /** Called for each job that is not skipped. */
  beforeJob?: (id: string) => Promise<void>
  /** Laid over each machine's environment, and under the workflow's. */
  env?: Env
}

export interface JobResult {
  result: 'success' | 'failure' | 'skipped'
  /** Secrets are not masked, so that a test can see a leak. */
  log: string
  outputs: Strings
  /** The actions that ran, named without their versions. */
  uses: { action: string; with: Strings }[]
  /** The specs of every global install. */
  installs: string[]
}

export interface WorkflowRun {
  isTriggered: boolean
  jobs: Record<string, JobResult>
  /** What GitHub tells the workflows that this run's end starts, and the artifacts that they can take. */
  ending?: { payload: Record<string, unknown>; artifacts: Map<string, Files> }
  /** Runs this job and those that need it, as the next attempt. */
  rerun(jobId: string): Promise<WorkflowRun>
}
