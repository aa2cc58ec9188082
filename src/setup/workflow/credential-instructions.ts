// The steps that `init` prints for giving a new workflow its credentials, on each CI service.

import { posix } from 'node:path'
import { formatNpmTrustCommand, STAGING_CI_ENVIRONMENT_NAMES } from '../../npm/format-trust-command.ts'
import { quoteForShell } from '../../primitives/text.ts'
import type { NextStep } from '../../public/maintenance-documents.ts'
import { listNextStepIfApplicable } from '../problem-and-step-helpers.ts'
import { GITLAB_CI_FILE } from './gitlab-include.ts'
import type { WorkflowPlan } from './plan-workflow.ts'
import { GITLAB_TOKEN_ENVIRONMENT_SCOPE } from './templates/gitlab-pipeline.ts'

const GITLAB_VARIABLE_ADVICE = `masked, not protected, and with the environment scope ${GITLAB_TOKEN_ENVIRONMENT_SCOPE}, so that the build does not get it`

const AVOID_PERSONAL_TOKEN_ADVICE =
  "A person's token would open all of their projects to whoever can edit this pipeline."

export function listNextStepsForCiSecrets(
  { service: { name, dialect }, needsReadToken }: WorkflowPlan,
  publishes: boolean,
): NextStep[] {
  const canRead = 'with an npm token that can only read.'
  if (name === 'GitHub')
    return listNextStepIfApplicable(
      needsReadToken,
      `Give the repository a secret ${canRead}`,
      'gh secret set NPM_READ_TOKEN',
    )
  if (name === 'GitLab')
    return [
      ...listNextStepIfApplicable(
        needsReadToken,
        `Add the CI/CD variable NPM_READ_TOKEN, masked and not protected, ${canRead}`,
      ),
      {
        text: `Add a bot account's token with the scope api as the CI/CD variable GITLAB_TOKEN: ${GITLAB_VARIABLE_ADVICE}. ${AVOID_PERSONAL_TOKEN_ADVICE}`,
        commands: [],
      },
    ]
  const turnOn = `Turn Actions on, with a runner that has the label ${dialect?.runner}, or change "runs-on" to yours.`
  const giveToken = `Give the repository the secret NPM_TOKEN, since npm has no trusted publishing for ${name}.`
  return [
    { text: turnOn, commands: [] },
    ...listNextStepIfApplicable(needsReadToken, `Give the repository the secret NPM_READ_TOKEN, ${canRead}`),
    ...listNextStepIfApplicable(publishes, giveToken),
  ]
}

/**
 * Tells the user to limit the CI environment that may upload stables to npm for approval. A pull request can edit the
 * workflow, so nothing else keeps it from uploading one.
 */
export function listNextStepsToRestrictStaging(
  { service, stagingBranch }: WorkflowPlan,
  repository = '<owner>/<repo>',
): NextStep[] {
  if (!stagingBranch) return []
  const { github, gitlab } = STAGING_CI_ENVIRONMENT_NAMES
  const api = `repos/${repository}/environments/${github}`
  if (service.name === 'GitLab')
    return [{ text: `Protect the environment ${gitlab}, so that only those who may release can use it.`, commands: [] }]
  if (service.name !== 'GitHub') return [{ text: 'Let the token in NPM_TOKEN only stage.', commands: [] }]
  const commands = [
    `gh api -X PUT ${api} -F 'deployment_branch_policy[protected_branches]=false' -F 'deployment_branch_policy[custom_branch_policies]=true'`,
    `gh api ${api}/deployment-branch-policies -f ${quoteForShell(`name=${stagingBranch}`)}`,
  ]
  const text = `Limit the environment ${github} to ${stagingBranch}, so that no pull request can stage. Add each version branch in the same way.`
  return [{ text, commands }]
}

/** Advises on npm's trusted publishing. Undefined if the CI service has none, or the CI job's own token is enough. */
export function adviseTrustedPublishing(
  { service, file = '', usesJobToken, stagingBranch }: WorkflowPlan,
  repository: string | undefined,
): { command: (name: string) => string; orToken: string } | undefined {
  if (usesJobToken) return undefined
  if (service.name === 'GitHub')
    return {
      command: (name) => formatNpmTrustCommand(name, repository, posix.basename(file), 'github', !!stagingBranch),
      orToken:
        "Off GitHub's own runners, or on a registry without trusted publishing, give the repository an NPM_TOKEN secret instead.",
    }
  if (service.name !== 'GitLab') return undefined
  return {
    // npm's trusted publisher must name .gitlab-ci.yml, even when the job is in an included file.
    command: (name) => formatNpmTrustCommand(name, repository, GITLAB_CI_FILE, 'gitlab', !!stagingBranch),
    orToken: `Off gitlab.com's own runners, or on a registry without trusted publishing, add NPM_TOKEN instead, scoped to ${GITLAB_TOKEN_ENVIRONMENT_SCOPE} too.`,
  }
}
