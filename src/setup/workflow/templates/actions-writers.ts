// The jobs that can write, and so run none of the project's code.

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

const OUTPUTS = ['released', 'staged', 'version', 'dist-tag', 'releases']

const IS_STABLE = "github.event_name != 'pull_request' && github.event_name != 'push'"
const ENVIRONMENT = `# environment: ${expression(`${IS_STABLE} && 'stable' || ''`)} # Stables wait for its reviewers`

export function buildsForks({ keepsPrBuildsInGit }: WorkflowFacts, { relaysBy }: Dialect): boolean {
  return !!keepsPrBuildsInGit && !!relaysBy
}

/** Where forks get builds, this is the opposite of what the second workflow asks, and that knows no author. */
export function isOwnPullRequest(facts: WorkflowFacts, dialect: Dialect): string {
  const people = [...(buildsForks(facts, dialect) ? [] : ['github.event.pull_request.user.login']), 'github.actor']
  return `github.event.pull_request.head.repo.full_name == github.repository
      && ${people.map((login) => `!endsWith(${login}, '${dialect.botSuffix}')`).join(' && ')}`
}

/** What a job is given: its first steps, its permissions and its variables. Only one that `mayReachNpm` can publish. */
function equip(facts: WorkflowFacts, dialect: Dialect, mayReachNpm: boolean) {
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

/** All of a delivering job that follows its conditions. */
function deliveryText(facts: WorkflowFacts, dialect: Dialect, reachesNpm: boolean): string {
  const { steps, identity, packages, env } = equip(facts, dialect, reachesNpm)
  // Gitea comments on a pull request through its issue.
  const issues = facts.commentsOnIssues || !dialect.isGitHub ? 'write' : undefined
  const outputs = Object.fromEntries(OUTPUTS.map((name) => [name, expression(`steps.deliver.outputs.${name}`)]))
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
    needs: pack${condition ? `\n    if: >-\n      ${condition}` : ''}${isGitHub && !isStaged ? `\n    ${ENVIRONMENT}` : ''}
    ${deliveryText(facts, dialect, !isStaged)}`

  const stage = `  # Stages a stable, for a maintainer to approve.${aboutToken}
  stage:
    needs: pack
    if: ${IS_STABLE}${isGitHub ? `\n    environment: ${STAGING_ENVIRONMENTS.github}` : ''}
    ${deliveryText(facts, dialect, true)}`

  const { steps, identity, packages, env } = equip(facts, dialect, !keepsPrBuildsInGit)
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
  const { steps, packages, env } = equip(facts, dialect, false)
  const ofRun = (field: string): string => `github.event.workflow_run.${field}`
  const parcel = {
    // A run that is tried again packs again, so its last attempt has the parcel.
    name: `parcel-${expression(ofRun('run_attempt'))}`,
    path: PARCEL.path,
    'run-id': expression(ofRun('id')),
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
  group: release-forks-${expression(ofRun('head_repository.full_name'))}-${expression(ofRun('head_branch'))}
  cancel-in-progress: false
${defaultsText(facts.folder)}
jobs:
  deliver:
    if: >-
      ${ofRun('event')} == 'pull_request' && ${ofRun('conclusion')} == 'success'
      && (${ofRun('head_repository.full_name')} != github.repository
      || endsWith(${ofRun('actor.login')}, '${dialect.botSuffix}'))
    ${machineText(dialect, { actions: 'read', contents: 'write', 'pull-requests': 'write', ...packages })}
    steps:
${stepsText([...steps, download, ['run: dripip deliver "$RUNNER_TEMP/parcel" --expect pr', ...env]])}
`
}
