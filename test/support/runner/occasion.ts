import type { EventPayload } from '../actions.ts'
import { DEFAULT_BRANCH, FULL_NAME, OWNER } from '../github/state.ts'
import type { World } from '../world.ts'
import type { BranchEvent, EndOfRunEvent, PullRequestEvent, WorkflowEvent, WorkflowRun } from './types.ts'
import type { Values, Workflow } from './workflow.ts'

/** An event as GitHub records it. Every attempt of a run sees the same one, wherever the branch has gone since. */
export interface Occasion {
  name: WorkflowEvent['name']
  /** The branch that filters are tried on: for a pull request, its base. */
  branch: string
  headBranch?: string
  ref: string
  sha: string
  actor: string
  isFork?: boolean
  inputs?: Values
  payload: EventPayload
  earlierRun?: WorkflowRun['ending']
}

const MAINTAINER = 'ada'

export function occasionOf(world: World, workflow: Workflow, event: WorkflowEvent): Promise<Occasion> {
  if (event.name === 'workflow_run') return afterRun(world, event)
  return event.name === 'pull_request' ? onPullRequest(world, event) : onBranch(world, workflow, event)
}

/** It runs on the default branch, with the repository's own rights, whoever started the first run. */
async function afterRun({ github }: World, { name, run: { ending } }: EndOfRunEvent): Promise<Occasion> {
  const ref = `refs/heads/${DEFAULT_BRANCH}`
  const sha = await github.git('rev-parse', '--verify', ref)
  const payload = { action: 'completed', workflow_run: ending.payload }
  return { name, branch: DEFAULT_BRANCH, ref, sha, actor: MAINTAINER, payload, earlierRun: ending }
}

async function onBranch({ github }: World, workflow: Workflow, event: BranchEvent): Promise<Occasion> {
  const { name, branch = DEFAULT_BRANCH } = event
  const ref = `refs/heads/${branch}`
  const sha = event.sha ?? (await github.git('rev-parse', '--verify', ref))
  const common = { name, branch, ref, sha, actor: MAINTAINER }
  if (name === 'schedule') return { ...common, payload: {} }
  if (name === 'push') {
    const message = await github.git('log', '-1', '--format=%B', sha)
    return { ...common, payload: { ref, after: sha, head_commit: { id: sha, message } } }
  }
  const declared = Object.entries(workflow.on.workflow_dispatch?.inputs ?? {})
  const inputs = declared.map(([key, input]) => [key, event.inputs?.[key] ?? input?.default ?? ''])
  // The event file has booleans as strings, and the `inputs` context does not.
  const asStrings = Object.fromEntries(inputs.map(([key, value]) => [key, String(value)]))
  return { ...common, inputs: Object.fromEntries(inputs), payload: { ref, inputs: asStrings } }
}

async function onPullRequest({ github }: World, event: PullRequestEvent): Promise<Occasion> {
  const { name, number, action = 'opened' } = event
  const pull = github.state.pulls.find((pull) => pull.number === number)
  if (!pull?.mergeSha) throw new Error(`Open pull request ${number} with world.openPullRequest first.`)
  const { head, base, title } = pull
  pull.state = action === 'closed' ? 'closed' : 'open'

  const baseRef = `refs/heads/${base.ref}`
  const tip = await github.git('rev-parse', '--verify', baseRef)
  const merged = action === 'closed' && (event.merged ?? (await github.git('merge-base', head.sha, tip)) === head.sha)
  const sha = merged ? tip : pull.mergeSha
  const isFork = head.owner !== OWNER
  const actor = event.actor ?? (isFork ? head.owner : MAINTAINER)
  const pull_request = {
    number,
    title,
    state: pull.state,
    draft: false,
    merged,
    merge_commit_sha: sha,
    user: { login: actor },
    head: { ref: head.ref, sha: head.sha, repo: { full_name: FULL_NAME.replace(OWNER, head.owner), fork: isFork } },
    base: { ref: base.ref, sha: tip, repo: { full_name: FULL_NAME, fork: false } },
    ...event.fields,
  }
  const ref = merged ? baseRef : `refs/pull/${number}/merge`
  const payload = { action, number, pull_request }
  return { name, branch: base.ref, headBranch: head.ref, ref, sha, actor, isFork, payload }
}
