// Runs a GitHub Actions workflow against a world, one job at a time.

import { FULL_NAME, nextId } from '../github/state.ts'
import type { World } from '../world.ts'
import { runJob } from './job.ts'
import { occasionOf } from './occasion.ts'
import { isTriggered } from './triggers.ts'
import type { RunnerOptions, WorkflowEvent, WorkflowRun } from './types.ts'
import { ancestorsOf, jobOrder, loadWorkflow } from './workflow.ts'

export type { JobResult, RunnerOptions, WorkflowEvent, WorkflowRun } from './types.ts'

/** A job that fails is a result. This rejects only on a workflow that is invalid, or that the runner cannot play. */
export async function runWorkflow(
  world: World,
  text: string,
  event: WorkflowEvent,
  options: RunnerOptions = {},
): Promise<WorkflowRun> {
  const workflow = await loadWorkflow(text)
  const occasion = await occasionOf(world, workflow, event)
  if (!isTriggered(workflow, occasion))
    return { isTriggered: false, jobs: {}, rerun: () => Promise.reject(new Error('The workflow never ran.')) }

  const shared = { world, workflow, occasion, options, artifacts: new Map(), runId: nextId(world.github.state) }
  const order = jobOrder(workflow)
  let attempts = 0
  let latest: WorkflowRun['jobs'] = {}

  async function attempt(ids: string[]): Promise<WorkflowRun> {
    attempts += 1
    const jobs = { ...latest }
    for (const id of ids) jobs[id] = await runJob({ ...shared, number: attempts }, id, jobs)
    latest = jobs
    const results = Object.values(jobs).map(({ result }) => result)
    const head = occasion.payload.pull_request?.head
    const payload = {
      id: shared.runId,
      name: workflow.name,
      run_attempt: attempts,
      event: occasion.name,
      conclusion: ['failure', 'success', 'skipped'].find((result) => results.includes(result)),
      actor: { login: occasion.actor },
      head_sha: head?.sha ?? occasion.sha,
      head_branch: head?.ref ?? occasion.branch,
      head_repository: head?.repo ?? { full_name: FULL_NAME },
      pull_requests: [],
    }
    return { isTriggered: true, jobs, rerun, ending: { payload, artifacts: shared.artifacts } }
  }

  async function rerun(jobId: string): Promise<WorkflowRun> {
    if (!order.includes(jobId)) throw new Error(`The workflow has no job ${jobId}.`)
    return attempt(order.filter((id) => id === jobId || ancestorsOf(workflow, id).includes(jobId)))
  }

  return attempt(order)
}
