// The Actions jobs that have write access, and therefore run none of the project's code.

import { STAGING_CI_ENVIRONMENT_NAMES } from '../../../npm/format-trust-command.ts'
import type { ActionsDialect } from './actions-dialects.ts'
import { renderRunnerAndPermissions } from './actions-job-header.ts'
import {
  INSTALL_DRIPIP_STEP,
  JOB_TOKEN_EXPRESSION,
  PARCEL_ARTIFACT,
  renderActionsExpression,
  renderCheckoutAndNodeSteps,
  renderWorkflowSteps,
  type WorkflowStepYamlLines,
} from './actions-steps.ts'
import type { WorkflowTemplateInputs } from './inputs.ts'
import { INSTALL_NEWER_NPM_COMMAND } from './install-dripip-and-npm.ts'
import { quoteYamlString, renderYamlMap } from './yaml.ts'

const DELIVER_JOB_OUTPUTS = ['released', 'staged', 'version', 'dist-tag', 'releases']

const STABLE_EVENT_CONDITION = "github.event_name != 'pull_request' && github.event_name != 'push'"
const COMMENTED_OUT_ENVIRONMENT_YAML = `# environment: ${renderActionsExpression(`${STABLE_EVENT_CONDITION} && 'stable' || ''`)} # Stables wait for its reviewers`

export function canBuildForks({ keepsPrBuildsInGit }: WorkflowTemplateInputs, dialect: ActionsDialect): boolean {
  return !!keepsPrBuildsInGit && !!dialect.forkParcelDownloader
}

/**
 * The `if` that admits pull requests from neither forks nor bots. If a second workflow handles those, the two must be
 * exact opposites, so we skip the test of the pull request's author, which that workflow cannot make.
 */
export function renderNotForkOrBotCondition(facts: WorkflowTemplateInputs, dialect: ActionsDialect): string {
  const people = [...(canBuildForks(facts, dialect) ? [] : ['github.event.pull_request.user.login']), 'github.actor']
  return `github.event.pull_request.head.repo.full_name == github.repository
      && ${people.map((login) => `!endsWith(${login}, '${dialect.botSuffix}')`).join(' && ')}`
}

/** Returns a job's first steps, permissions and variables. The job can publish only if `mayReachNpm` is true. */
export function buildWriteAccessJobParts(facts: WorkflowTemplateInputs, dialect: ActionsDialect, mayReachNpm: boolean) {
  const { usesJobToken, isPrivate, registry } = facts
  const reachesNpm = mayReachNpm && !facts.hasNoPackageJson
  const hasIdentity = reachesNpm && dialect.isGitHub
  const secrets = [...(reachesNpm ? ['secrets.NPM_TOKEN'] : []), ...(isPrivate ? ['secrets.NPM_READ_TOKEN'] : [])]
  const secretToken = secrets.length > 0 ? renderActionsExpression(secrets.join(' || ')) : undefined
  const npmToken = usesJobToken ? JOB_TOKEN_EXPRESSION : secretToken
  const newerNpm: WorkflowStepYamlLines[] = hasIdentity
    ? [[`run: ${INSTALL_NEWER_NPM_COMMAND} # Moves dist-tags by trusted publishing`]]
    : []
  return {
    steps: [...renderCheckoutAndNodeSteps(dialect), INSTALL_DRIPIP_STEP, ...newerNpm],
    identity: { 'id-token': hasIdentity ? 'write' : undefined },
    packages: { packages: usesJobToken ? (reachesNpm ? 'write' : 'read') : undefined },
    env: renderYamlMap('env', {
      GITHUB_TOKEN: JOB_TOKEN_EXPRESSION,
      NPM_TOKEN: npmToken,
      NPM_CONFIG_REGISTRY: registry && quoteYamlString(registry),
    }),
  }
}

/** Renders a CI job that runs `dripip deliver` to release what was packed, except for its `needs` and `if`. */
function renderDeliveryJobBody(facts: WorkflowTemplateInputs, dialect: ActionsDialect, reachesNpm: boolean): string {
  const { steps, identity, packages, env } = buildWriteAccessJobParts(facts, dialect, reachesNpm)
  // Gitea treats a comment on a pull request as one on an issue, so there the CI job always needs `issues: write`.
  const issues = facts.commentsOnIssues || !dialect.isGitHub ? 'write' : undefined
  const outputs = Object.fromEntries(
    DELIVER_JOB_OUTPUTS.map((name) => [name, renderActionsExpression(`steps.deliver.outputs.${name}`)]),
  )
  const stage = facts.isStaged && reachesNpm ? ' --stage' : ''
  return `${renderRunnerAndPermissions(dialect, { contents: 'write', ...identity, 'pull-requests': 'write', issues, ...packages })}
    ${renderYamlMap('outputs', outputs).join('\n    ')}
    steps:
${renderWorkflowSteps([
  ...steps,
  [
    `uses: ${dialect.pins.download}`,
    ...renderYamlMap('with', { ...PARCEL_ARTIFACT, name: renderActionsExpression('needs.pack.outputs.parcel') }),
  ],
  ['id: deliver', `run: dripip deliver "$RUNNER_TEMP/parcel" --expect "$KIND"${stage}`, ...env],
])}`
}

export function renderWriteAccessJobs(facts: WorkflowTemplateInputs, dialect: ActionsDialect): string {
  const { isGitHub } = dialect
  const { isStaged, keepsPrBuildsInGit } = facts
  const isOwn = renderNotForkOrBotCondition(facts, dialect)
  const ifOwnPr = canBuildForks(facts, dialect) ? `(github.event_name == 'pull_request'\n      && ${isOwn})` : undefined
  const condition = isStaged
    ? `github.event_name == 'push' || ${ifOwnPr ?? "github.event_name == 'pull_request'"}`
    : ifOwnPr && `github.event_name != 'pull_request' || ${ifOwnPr}`
  const aboutToken = isGitHub && !facts.hasNoPackageJson ? ' With trusted publishing, NPM_TOKEN may be unset.' : ''
  const deliver = `  # Can write, and runs none of the project's code.${isStaged ? ' It keeps builds in git, and cannot reach npm.' : aboutToken}
  deliver:
    needs: pack${condition ? `\n    if: >-\n      ${condition}` : ''}${isGitHub && !isStaged ? `\n    ${COMMENTED_OUT_ENVIRONMENT_YAML}` : ''}
    ${renderDeliveryJobBody(facts, dialect, !isStaged)}`

  const stage = `  # Stages a stable, for a maintainer to approve.${aboutToken}
  stage:
    needs: pack
    if: ${STABLE_EVENT_CONDITION}${isGitHub ? `\n    environment: ${STAGING_CI_ENVIRONMENT_NAMES.github}` : ''}
    ${renderDeliveryJobBody(facts, dialect, true)}`

  const { steps, identity, packages, env } = buildWriteAccessJobParts(facts, dialect, !keepsPrBuildsInGit)
  const cleanUp = `  # ${keepsPrBuildsInGit ? "Deletes a closed pull request's builds." : "Deprecates a closed pull request's versions."}
  clean-up:
    if: >-
      github.event.action == 'closed'
      && ${isOwn}
    ${renderRunnerAndPermissions(dialect, { contents: keepsPrBuildsInGit ? 'write' : 'read', ...identity, ...packages })}
    steps:
${renderWorkflowSteps([...steps, ['run: dripip preview-or-pr', ...env]])}`
  return [deliver, ...(isStaged ? [stage] : []), ...(facts.hasNoPackageJson ? [] : [cleanUp])].join('\n\n')
}
