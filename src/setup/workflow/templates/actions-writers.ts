// The Actions jobs that have write access, and therefore run none of the project's code.

import { STAGING_ENVIRONMENTS } from '../../../npm/trust-command.ts'
import type { Dialect } from './actions-dialects.ts'
import {
  block,
  defaultsText,
  expression,
  GET_DRIPIP,
  JOB_TOKEN,
  machineText,
  PARCEL,
  type Step,
  setUp,
  stepsText,
} from './actions-steps.ts'
import { GET_NEWER_NPM, quoted, type WorkflowFacts } from './facts.ts'

const DELIVER_JOB_OUTPUTS = ['released', 'staged', 'version', 'dist-tag', 'releases']

const STABLE_EVENT_CONDITION = "github.event_name != 'pull_request' && github.event_name != 'push'"
const OPTIONAL_ENVIRONMENT_LINE = `# environment: ${expression(`${STABLE_EVENT_CONDITION} && 'stable' || ''`)} # Stables wait for its reviewers`

export function buildsForks({ keepsPrBuildsInGit }: WorkflowFacts, dialect: Dialect): boolean {
  return !!keepsPrBuildsInGit && !!dialect.relaysBy
}

/**
 * When forks get builds, this must be the exact opposite of the condition in their workflow, which cannot see the
 * author.
 */
export function isOwnPullRequest(facts: WorkflowFacts, dialect: Dialect): string {
  const people = [...(buildsForks(facts, dialect) ? [] : ['github.event.pull_request.user.login']), 'github.actor']
  return `github.event.pull_request.head.repo.full_name == github.repository
      && ${people.map((login) => `!endsWith(${login}, '${dialect.botSuffix}')`).join(' && ')}`
}

/** Returns a job's first steps, permissions and variables. The job can publish only if `mayReachNpm` is true. */
function prepareWritingJob(facts: WorkflowFacts, dialect: Dialect, mayReachNpm: boolean) {
  const { usesJobToken, isPrivate, registry } = facts
  const reachesNpm = mayReachNpm && !facts.isBare
  const hasIdentity = reachesNpm && dialect.isGitHub
  const secrets = [...(reachesNpm ? ['secrets.NPM_TOKEN'] : []), ...(isPrivate ? ['secrets.NPM_READ_TOKEN'] : [])]
  const npmToken = usesJobToken ? JOB_TOKEN : secrets.length > 0 ? expression(secrets.join(' || ')) : undefined
  const newerNpm: Step[] = hasIdentity ? [[`run: ${GET_NEWER_NPM} # Moves dist-tags by trusted publishing`]] : []
  return {
    steps: [...setUp(dialect), GET_DRIPIP, ...newerNpm],
    identity: { 'id-token': hasIdentity ? 'write' : undefined },
    packages: { packages: usesJobToken ? (reachesNpm ? 'write' : 'read') : undefined },
    env: block('env', {
      GITHUB_TOKEN: JOB_TOKEN,
      NPM_TOKEN: npmToken,
      NPM_CONFIG_REGISTRY: registry && quoted(registry),
    }),
  }
}

/** Renders the part of a delivering job that comes after its `needs` and `if`. */
function renderDeliveryJobBody(facts: WorkflowFacts, dialect: Dialect, reachesNpm: boolean): string {
  const { steps, identity, packages, env } = prepareWritingJob(facts, dialect, reachesNpm)
  // Gitea comments on a pull request through its issue.
  const issues = facts.commentsOnIssues || !dialect.isGitHub ? 'write' : undefined
  const outputs = Object.fromEntries(
    DELIVER_JOB_OUTPUTS.map((name) => [name, expression(`steps.deliver.outputs.${name}`)]),
  )
  const stage = facts.isStaged && reachesNpm ? ' --stage' : ''
  return `${machineText(dialect, { contents: 'write', ...identity, 'pull-requests': 'write', issues, ...packages })}
    ${block('outputs', outputs).join('\n    ')}
    steps:
${stepsText([
  ...steps,
  [`uses: ${dialect.pins.download}`, ...block('with', { ...PARCEL, name: expression('needs.pack.outputs.parcel') })],
  ['id: deliver', `run: dripip deliver "$RUNNER_TEMP/parcel" --expect "$KIND"${stage}`, ...env],
])}`
}

export function writingJobsText(facts: WorkflowFacts, dialect: Dialect): string {
  const { isGitHub } = dialect
  const { isStaged, keepsPrBuildsInGit } = facts
  const isOwn = isOwnPullRequest(facts, dialect)
  const unlessOutside = buildsForks(facts, dialect)
    ? `(github.event_name == 'pull_request'\n      && ${isOwn})`
    : undefined
  const condition = isStaged
    ? `github.event_name == 'push' || ${unlessOutside ?? "github.event_name == 'pull_request'"}`
    : unlessOutside && `github.event_name != 'pull_request' || ${unlessOutside}`
  const aboutToken = isGitHub && !facts.isBare ? ' With trusted publishing, NPM_TOKEN may be unset.' : ''
  const deliver = `  # Can write, and runs none of the project's code.${isStaged ? ' It keeps builds in git, and cannot reach npm.' : aboutToken}
  deliver:
    needs: pack${condition ? `\n    if: >-\n      ${condition}` : ''}${isGitHub && !isStaged ? `\n    ${OPTIONAL_ENVIRONMENT_LINE}` : ''}
    ${renderDeliveryJobBody(facts, dialect, !isStaged)}`

  const stage = `  # Stages a stable, for a maintainer to approve.${aboutToken}
  stage:
    needs: pack
    if: ${STABLE_EVENT_CONDITION}${isGitHub ? `\n    environment: ${STAGING_ENVIRONMENTS.github}` : ''}
    ${renderDeliveryJobBody(facts, dialect, true)}`

  const { steps, identity, packages, env } = prepareWritingJob(facts, dialect, !keepsPrBuildsInGit)
  const cleanUp = `  # ${keepsPrBuildsInGit ? "Deletes a closed pull request's builds." : "Deprecates a closed pull request's versions."}
  clean-up:
    if: >-
      github.event.action == 'closed'
      && ${isOwn}
    ${machineText(dialect, { contents: keepsPrBuildsInGit ? 'write' : 'read', ...identity, ...packages })}
    steps:
${stepsText([...steps, ['run: dripip preview-or-pr', ...env]])}`
  return [deliver, ...(isStaged ? [stage] : []), ...(facts.isBare ? [] : [cleanUp])].join('\n\n')
}

export function forksWorkflowText(facts: WorkflowFacts, dialect: Dialect): string {
  const { steps, packages, env } = prepareWritingJob(facts, dialect, false)
  const runField = (field: string): string => `github.event.workflow_run.${field}`
  const parcel = {
    // A re-run packs again, so the last attempt has the parcel.
    name: `parcel-${expression(runField('run_attempt'))}`,
    path: PARCEL.path,
    'run-id': expression(runField('id')),
    'github-token': JOB_TOKEN,
  }
  const forGh = {
    GH_ENTERPRISE_TOKEN: JOB_TOKEN,
    RUN: parcel['run-id'],
    ARTIFACT: parcel.name,
  }
  const download: Step =
    dialect.relaysBy === 'gh'
      ? [
          'run: gh run download "$RUN" --repo "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" --name "$ARTIFACT" --dir "$RUNNER_TEMP/parcel"',
          ...block('env', forGh),
        ]
      : [`uses: ${dialect.pins.download}`, ...block('with', parcel)]
  return `# A fork's or a bot's pull request can only pack. This keeps its build in git, and comments. It checks out the default
# branch, runs nothing of the pull request's, and cannot publish on npm. Keep it so.
name: Release for forks

on: # zizmor: ignore[dangerous-triggers]
  workflow_run:
    workflows: [Release]
    types: [completed]

permissions: {}

env:
  DRIPIP: ${quoted(facts.dripip)}

concurrency:
  group: release-forks-${expression(runField('head_repository.full_name'))}-${expression(runField('head_branch'))}
  cancel-in-progress: false
${defaultsText(facts.folder)}
jobs:
  deliver:
    if: >-
      ${runField('event')} == 'pull_request' && ${runField('conclusion')} == 'success'
      && (${runField('head_repository.full_name')} != github.repository
      || endsWith(${runField('actor.login')}, '${dialect.botSuffix}'))
    ${machineText(dialect, { actions: 'read', contents: 'write', 'pull-requests': 'write', ...packages })}
    steps:
${stepsText([...steps, download, ['run: dripip deliver "$RUNNER_TEMP/parcel" --expect pr', ...env]])}
`
}
