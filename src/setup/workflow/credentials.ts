// The next steps that give a new workflow its credentials, on each service.

import { posix } from 'node:path'
import { trustCommand } from '../../npm/trust-command.ts'
import type { NextStep } from '../../public/upkeep.ts'
import { GITLAB_FILE } from './gitlab-include.ts'
import { TOKEN_SCOPE } from './templates/gitlab.ts'
import type { WorkflowPlan } from './workflow.ts'

const SCOPED = `masked, not protected, and with the environment scope ${TOKEN_SCOPE}, so that the build does not get it`

const NOT_YOURS = "A person's token would open all of their projects to whoever can edit this pipeline."

export function secretSteps({ service: { name, dialect }, needsReadToken }: WorkflowPlan): NextStep[] {
  const step = (applies: boolean, text: string, ...commands: string[]): NextStep[] =>
    applies ? [{ text, commands }] : []
  const canRead = 'with an npm token that can only read.'
  if (name === 'GitHub')
    return step(needsReadToken, `Give the repository a secret ${canRead}`, 'gh secret set NPM_READ_TOKEN')
  if (name === 'GitLab')
    return [
      ...step(needsReadToken, `Add the CI/CD variable NPM_READ_TOKEN, masked and not protected, ${canRead}`),
      ...step(
        true,
        `Add a bot account's token with the scope api as the CI/CD variable GITLAB_TOKEN: ${SCOPED}. ${NOT_YOURS}`,
      ),
    ]
  return [
    ...step(
      true,
      `Turn Actions on, with a runner that has the label ${dialect?.runner}, or change "runs-on" to yours.`,
    ),
    ...step(needsReadToken, `Give the repository the secret NPM_READ_TOKEN, ${canRead}`),
    ...step(true, `Give the repository the secret NPM_TOKEN, since npm has no trusted publishing for ${name}.`),
  ]
}

/** Nothing where npm cannot trust the service, or need not. */
export function trustOn(
  { service, file = '', usesJobToken }: WorkflowPlan,
  repository: string | undefined,
): { command: (name: string) => string; orToken: string } | undefined {
  if (usesJobToken) return undefined
  if (service.name === 'GitHub')
    return {
      command: (name) => trustCommand(name, repository, posix.basename(file)),
      orToken:
        "Off GitHub's own runners, or on a registry without trusted publishing, give the repository an NPM_TOKEN secret instead.",
    }
  if (service.name !== 'GitLab') return undefined
  return {
    // npm goes by the pipeline's top file, whichever one has the job.
    command: (name) => trustCommand(name, repository, GITLAB_FILE, 'gitlab'),
    orToken: `Off gitlab.com's own runners, or on a registry without trusted publishing, add NPM_TOKEN instead, scoped to ${TOKEN_SCOPE} too.`,
  }
}
