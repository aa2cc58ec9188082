// The workflow that `init` writes for the Actions of GitHub, Gitea and Forgejo.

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
import { buildsForks, isOwnPullRequest, writingJobsText } from './actions-writers.ts'
import { literalParts, quoted, scalar, type WorkflowFacts } from './facts.ts'

const VERSION_BRANCH_FILTERS = ['v?[0-9]+', 'v?[0-9]+.x', 'v?[0-9]+.x.x', 'v?[0-9]+.[0-9]+', 'v?[0-9]+.[0-9]+.x']

/** GitHub's filters have no braces, and their `*` stops at a slash. */
function toBranchFilter(glob: string): string {
  return literalParts(glob.replace(/[+![\]]/g, '\\$&')).join('**')
}

function renderPackageManagerSteps(
  { manager, bun }: WorkflowFacts,
  { isGitHub, pins }: Dialect,
  env: string[],
): Step[] {
  if (!bun || !isGitHub) return manager.map((command) => [`run: ${scalar(command)}`, ...env])
  return [
    [`uses: ${pins.bun}`, ...block('with', { 'bun-version': bun.version && quoted(bun.version), 'no-cache': true })],
  ]
}

const PUBLISH_RIGHTS_COMMENT = `# A pull request from this repository can change this file, and so do whatever the job "deliver" can: publish any
# version, and push tags. Give write access only to those who may release`
const STAGE_RIGHTS_COMMENT = `# A pull request from this repository can change this file, and so push tags and builds. It cannot reach npm, as long
# as the environment of the job "stage" is limited to your release branches.`

const TAG_RIGHTS_COMMENT =
  '# A pull request from this repository can change this file, and so push tags. Give write access only to those who may release.'

export function workflowText(facts: WorkflowFacts, dialect: Dialect): string {
  const { hasPermissions, pins } = dialect
  const { branches, folder, dripip, usesJobToken, isPrivate, build, test } = facts
  const readToken = usesJobToken ? JOB_TOKEN : expression('secrets.NPM_READ_TOKEN')
  const reading = Object.fromEntries(facts.readTokenVariables.map((name) => [name, readToken]))
  const registry = { NPM_CONFIG_REGISTRY: facts.registry && quoted(facts.registry) }
  // With no scope, the tools come from that registry too.
  const forTools = facts.privateScope?.scope === '' ? block('env', reading) : []
  const patterns = [...branches.map(toBranchFilter), ...VERSION_BRANCH_FILTERS]
  const forForks = buildsForks(facts, dialect)

  return `# ${facts.isBare ? 'Each push gets a preview.' : 'Each pull request and each push becomes installable.'} "Run workflow" releases a stable.
${facts.isBare ? TAG_RIGHTS_COMMENT : facts.isStaged && dialect.isGitHub ? STAGE_RIGHTS_COMMENT : PUBLISH_RIGHTS_COMMENT + dialect.caveats}
name: Release

on:
${facts.isBare ? '' : '  pull_request:\n    types: [opened, synchronize, reopened, closed]\n'}  push:
    branches: [${patterns.map(quoted).join(', ')}]
  workflow_dispatch:
  # schedule: [{ cron: "0 9 * * 1" }] # A stable every Monday
${hasPermissions ? '\npermissions: {}\n' : ''}
env:
  DRIPIP: ${quoted(dripip)}
  KIND: ${expression("github.event_name == 'pull_request' && 'pr' || github.event_name == 'push' && 'preview' || 'stable'")}

# By event too, since a run that is waiting is replaced by the next one in its group.
concurrency:
  group: release-${expression('github.event_name')}-${expression('github.event.pull_request.number || github.ref')}
  cancel-in-progress: false
${defaultsText(folder)}
jobs:
  # Runs the project's code, and ${dialect.packRights}.${forForks ? '' : ' Forks and bots release nothing.'}
  pack:
    if: >-
      github.event_name != 'pull_request' || ${forForks ? "github.event.action != 'closed'" : `(github.event.action != 'closed'\n      && ${isOwnPullRequest(facts, dialect)})`}
    ${machineText(dialect, { contents: 'read', packages: usesJobToken ? 'read' : undefined })}
    outputs:
      parcel: ${PARCEL.name}
    steps:
${stepsText([
  ...setUp(dialect, facts),
  [...GET_DRIPIP, ...forTools],
  ...renderPackageManagerSteps(facts, dialect, forTools),
  ...(facts.install ? [[`run: ${facts.install}`, ...block('env', reading)]] : []),
  ...(build ? [[`run: ${scalar(build)}`, ...block('env', reading)]] : []),
  ...(test ? [[`run: ${test}`, ...block('env', reading)]] : []),
  [
    'run: dripip "$KIND" --pack "$RUNNER_TEMP/parcel"',
    ...block('env', {
      DRIPIP_GIT_TOKEN: JOB_TOKEN + dialect.gitTokenNote,
      ...reading,
      ...(isPrivate && { NPM_TOKEN: readToken }),
      ...registry,
    }),
  ],
  [`uses: ${pins.upload}`, ...block('with', PARCEL)],
])}

${writingJobsText(facts, dialect)}
`
}
