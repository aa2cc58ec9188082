// The workflow that `init` writes for the Actions of GitHub, Gitea and Forgejo.

import type { ActionsDialect } from './actions-dialects.ts'
import { renderRunnerAndPermissions, renderWorkingDirectory } from './actions-job-header.ts'
import {
  INSTALL_DRIPIP_STEP,
  JOB_TOKEN_EXPRESSION,
  PARCEL_ARTIFACT,
  renderActionsExpression,
  renderCheckoutAndNodeSteps,
  renderPackageManagerSteps,
  renderWorkflowSteps,
} from './actions-steps.ts'
import { canBuildForks, renderNotForkOrBotCondition, renderWriteAccessJobs } from './actions-write-access-jobs.ts'
import { ACTIONS_VERSION_BRANCH_FILTERS, convertGlobToActionsBranchFilter } from './branch-filters.ts'
import type { WorkflowTemplateInputs } from './inputs.ts'
import { quoteYamlString, renderYamlMap, toYamlScalar } from './yaml.ts'

const PUBLISH_RIGHTS_COMMENT = `# A pull request from this repository can change this file, and so do whatever the job "deliver" can: publish any
# version, and push tags. Give write access only to those who may release`
const STAGE_RIGHTS_COMMENT = `# A pull request from this repository can change this file, and so push tags and builds. It cannot reach npm, as long
# as the environment of the job "stage" is limited to your release branches.`

const TAG_RIGHTS_COMMENT =
  '# A pull request from this repository can change this file, and so push tags. Give write access only to those who may release.'

export function renderActionsWorkflow(facts: WorkflowTemplateInputs, dialect: ActionsDialect): string {
  const { hasPermissions, pins } = dialect
  const { branches, folder, dripip, usesJobToken, isPrivate, build, test } = facts
  const readToken = usesJobToken ? JOB_TOKEN_EXPRESSION : renderActionsExpression('secrets.NPM_READ_TOKEN')
  const tokenEnv = Object.fromEntries(facts.readTokenVariables.map((name) => [name, readToken]))
  const registry = { NPM_CONFIG_REGISTRY: facts.registry && quoteYamlString(facts.registry) }
  // If the private registry is the default one, installing dripip and the package manager needs the token too.
  const forTools = facts.privateScope?.scope === '' ? renderYamlMap('env', tokenEnv) : []
  const patterns = [...branches.map(convertGlobToActionsBranchFilter), ...ACTIONS_VERSION_BRANCH_FILTERS]
  const forForks = canBuildForks(facts, dialect)

  return `# ${facts.hasNoPackageJson ? 'Each push gets a preview.' : 'Each pull request and each push becomes installable.'} "Run workflow" releases a stable.
${facts.hasNoPackageJson ? TAG_RIGHTS_COMMENT : facts.isStaged && dialect.isGitHub ? STAGE_RIGHTS_COMMENT : PUBLISH_RIGHTS_COMMENT + dialect.caveats}
name: Release

on:
${facts.hasNoPackageJson ? '' : '  pull_request:\n    types: [opened, synchronize, reopened, closed]\n'}  push:
    branches: [${patterns.map(quoteYamlString).join(', ')}]
  workflow_dispatch:
  # schedule: [{ cron: "0 9 * * 1" }] # A stable every Monday
${hasPermissions ? '\npermissions: {}\n' : ''}
env:
  DRIPIP: ${quoteYamlString(dripip)}
  KIND: ${renderActionsExpression("github.event_name == 'pull_request' && 'pr' || github.event_name == 'push' && 'preview' || 'stable'")}

# By event too, since a run that is waiting is replaced by the next one in its group.
concurrency:
  group: release-${renderActionsExpression('github.event_name')}-${renderActionsExpression('github.event.pull_request.number || github.ref')}
  cancel-in-progress: false
${renderWorkingDirectory(folder)}
jobs:
  # Runs the project's code, and ${dialect.packRights}.${forForks ? '' : ' Forks and bots release nothing.'}
  pack:
    if: >-
      github.event_name != 'pull_request' || ${forForks ? "github.event.action != 'closed'" : `(github.event.action != 'closed'\n      && ${renderNotForkOrBotCondition(facts, dialect)})`}
    ${renderRunnerAndPermissions(dialect, { contents: 'read', packages: usesJobToken ? 'read' : undefined })}
    outputs:
      parcel: ${PARCEL_ARTIFACT.name}
    steps:
${renderWorkflowSteps([
  ...renderCheckoutAndNodeSteps(dialect, facts),
  [...INSTALL_DRIPIP_STEP, ...forTools],
  ...renderPackageManagerSteps(facts, dialect, forTools),
  ...(facts.install ? [[`run: ${facts.install}`, ...renderYamlMap('env', tokenEnv)]] : []),
  ...(build ? [[`run: ${toYamlScalar(build)}`, ...renderYamlMap('env', tokenEnv)]] : []),
  ...(test ? [[`run: ${test}`, ...renderYamlMap('env', tokenEnv)]] : []),
  [
    'run: dripip "$KIND" --pack "$RUNNER_TEMP/parcel"',
    ...renderYamlMap('env', {
      DRIPIP_GIT_TOKEN: JOB_TOKEN_EXPRESSION + dialect.gitTokenNote,
      ...tokenEnv,
      ...(isPrivate && { NPM_TOKEN: readToken }),
      ...registry,
    }),
  ],
  [`uses: ${pins.upload}`, ...renderYamlMap('with', PARCEL_ARTIFACT)],
])}

${renderWriteAccessJobs(facts, dialect)}
`
}
