import { problem } from '../base/problem.ts'
import { statusOf } from '../github/github.ts'
import { type Check, makePlan } from '../plan/plan.ts'
import { labelOf } from '../plan/releases.ts'
import { alreadyReleased } from '../plan/stops.ts'
import type { PreviewOrPrOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import type { Retirement } from '../public/upkeep.ts'
import { gather } from './gather.ts'
import type { Job, Run } from './job.ts'
import type { ReleaseCommand } from './options.ts'
import { namedPullRequest } from './pull-request.ts'
import { findLeftovers } from './retire.ts'
import type { Site } from './site.ts'
import { checkCredentials, checkTools, isUnfinished, survey } from './survey.ts'

/** What a command would do. A dry run ends with this. */
export interface Decision {
  /** Nothing when the command ended before it could plan. */
  run: Run | undefined
  /** Empty when there is a stop. */
  jobs: Job[]
  checks: Check[]
  stops: Problem[]
  warnings: Problem[]
  /** What a closed pull request still has on the registry. */
  leftovers?: Retirement[]
}

export async function decide(
  site: Site,
  command: ReleaseCommand,
  options: PreviewOrPrOptions,
  mayRepeat = true,
): Promise<Decision> {
  const early = { run: undefined, jobs: [], checks: [], stops: [], warnings: [] }
  if (site.ci.isMergeQueue)
    return {
      ...early,
      stops: [problem('merge_queue', "This is a merge queue's run. The commit is released once it is on its branch.")],
    }

  const closed =
    command === 'preview-or-pr' && options.pr !== false ? namedPullRequest(site, options.number) : undefined
  if (closed?.isClosed) {
    const leftovers = options.skipNpm
      ? []
      : (await findLeftovers(site)).filter(({ number }) => number === closed.number)
    const summary = `Pull request #${closed.number} is closed, so all there is to do is retire its releases.`
    return {
      ...early,
      leftovers,
      stops: [problem('pr_closed', summary, undefined, { number: closed.number, releases: leftovers })],
    }
  }

  const [gathered, isTokenRefused] = await Promise.all([
    gather(site, command, options),
    options.skipGithub ? false : greetGitHub(site),
  ])
  if ('code' in gathered)
    return { ...early, checks: [{ code: gathered.code, claim: 'A pull request is open', found: [gathered] }] }
  const { facts, position, changedFiles, pullRequest } = gathered
  const plan = makePlan(facts, position, changedFiles)
  // The registry and the remote were read side by side, so a release that landed in between shows in only one.
  if (mayRepeat && plan.checks.some(({ code, found }) => code === 'registry_ahead_of_tags' && found.length > 0)) {
    return decide(site, command, options, false)
  }

  const run: Run = {
    ...gathered,
    site,
    options,
    github: options.skipGithub ? undefined : (pullRequest?.github ?? site.github),
  }
  const jobs = await survey(run, plan.releases, isTokenRefused)
  const { checks, warnings } = plan
  if (!jobs.some(isUnfinished)) {
    const stops = jobs.length > 0 ? [alreadyReleased(facts, plan.releases.map(labelOf))] : plan.stops
    return { run, jobs: [], checks, stops, warnings }
  }
  const credentials = await checkCredentials(run, jobs, isTokenRefused)
  if (pullRequest?.isOutside && credentials.some(({ found }) => found.length > 0)) {
    const summary = `Pull request #${pullRequest.number} is from a fork or a bot, so this run has no credentials to publish with.`
    return {
      ...early,
      stops: [problem('fork_without_credentials', summary, undefined, { number: pullRequest.number })],
    }
  }
  if (!site.github && site.remote && !options.skipGithub && facts.target.kind !== 'pr') {
    const fix = 'For GitHub Enterprise set GH_HOST. To keep a changelog use dripip log --write.'
    warnings.push(problem('notes_not_posted', 'The remote is not on GitHub, so notes are not posted.', fix))
  }
  return { run, jobs, checks: [...checks, ...checkTools(run, jobs, true), ...credentials], stops: [], warnings }
}

/** Learns the repository's current name, and whether GitHub refuses the token. Any other trouble can wait for its step. */
async function greetGitHub({ github }: Site): Promise<boolean> {
  if (!(await github?.token())) return false
  return (
    (await github?.identify().then(
      () => false,
      (error: unknown) => statusOf(error) === 401,
    )) ?? false
  )
}
