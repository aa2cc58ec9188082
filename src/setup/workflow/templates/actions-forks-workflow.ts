// A second workflow, which stores in git the builds of pull requests from forks and bots.

import type { ActionsDialect } from './actions-dialects.ts'
import { renderRunnerAndPermissions, renderWorkingDirectory } from './actions-job-header.ts'
import {
  JOB_TOKEN_EXPRESSION,
  PARCEL_ARTIFACT,
  renderActionsExpression,
  renderWorkflowSteps,
  type WorkflowStepYamlLines,
} from './actions-steps.ts'
import { buildWriteAccessJobParts } from './actions-write-access-jobs.ts'
import type { WorkflowTemplateInputs } from './inputs.ts'
import { quoteYamlString, renderYamlMap } from './yaml.ts'

export function renderForksWorkflow(facts: WorkflowTemplateInputs, dialect: ActionsDialect): string {
  const { steps, packages, env } = buildWriteAccessJobParts(facts, dialect, false)
  const runField = (field: string): string => `github.event.workflow_run.${field}`
  const parcel = {
    // Each re-run uploads a new `--pack` folder, so we download the artifact of the latest attempt.
    name: `parcel-${renderActionsExpression(runField('run_attempt'))}`,
    path: PARCEL_ARTIFACT.path,
    'run-id': renderActionsExpression(runField('id')),
    'github-token': JOB_TOKEN_EXPRESSION,
  }
  const forGh = { GH_ENTERPRISE_TOKEN: JOB_TOKEN_EXPRESSION, RUN: parcel['run-id'], ARTIFACT: parcel.name }
  const download: WorkflowStepYamlLines =
    dialect.forkParcelDownloader === 'gh'
      ? [
          'run: gh run download "$RUN" --repo "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" --name "$ARTIFACT" --dir "$RUNNER_TEMP/parcel"',
          ...renderYamlMap('env', forGh),
        ]
      : [`uses: ${dialect.pins.download}`, ...renderYamlMap('with', parcel)]
  return `# A fork's or a bot's pull request can only pack. This keeps its build in git, and comments. It checks out the default
# branch, runs nothing of the pull request's, and cannot publish on npm. Keep it so.
name: Release for forks

on: # zizmor: ignore[dangerous-triggers]
  workflow_run:
    workflows: [Release]
    types: [completed]

permissions: {}

env:
  DRIPIP: ${quoteYamlString(facts.dripip)}

concurrency:
  group: release-forks-${renderActionsExpression(runField('head_repository.full_name'))}-${renderActionsExpression(runField('head_branch'))}
  cancel-in-progress: false
${renderWorkingDirectory(facts.folder)}
jobs:
  deliver:
    if: >-
      ${runField('event')} == 'pull_request' && ${runField('conclusion')} == 'success'
      && (${runField('head_repository.full_name')} != github.repository
      || endsWith(${runField('actor.login')}, '${dialect.botSuffix}'))
    ${renderRunnerAndPermissions(dialect, { actions: 'read', contents: 'write', 'pull-requests': 'write', ...packages })}
    steps:
${renderWorkflowSteps([...steps, download, ['run: dripip deliver "$RUNNER_TEMP/parcel" --expect pr', ...env]])}
`
}
