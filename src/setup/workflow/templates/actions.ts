// The workflow that `init` writes for the Actions of GitHub, Gitea and Forgejo.

import type { Dialect } from './actions-dialects.ts'
import {
  GET_NEWER_NPM,
  installingDripip,
  literalParts,
  quoted,
  scalar,
  USUAL_NODE,
  type WorkflowFacts,
} from './facts.ts'

/** One step, as its YAML lines without the leading dash. */
type Step = string[]

const VERSION_BRANCHES = ['v?[0-9]+', 'v?[0-9]+.x', 'v?[0-9]+.x.x', 'v?[0-9]+.[0-9]+', 'v?[0-9]+.[0-9]+.x']

const OUTPUTS = ['released', 'staged', 'version', 'dist-tag', 'releases']

const expression = (text: string): string => `\${{ ${text} }}`

const IS_STABLE = "github.event_name != 'pull_request' && github.event_name != 'push'"
const ENVIRONMENT = `# environment: ${expression(`${IS_STABLE} && 'stable' || ''`)} # Stables wait for its reviewers`

function isOwnPullRequest({ botSuffix }: Dialect): string {
  return `github.event.pull_request.head.repo.full_name == github.repository
      && !endsWith(github.event.pull_request.user.login, '${botSuffix}') && !endsWith(github.actor, '${botSuffix}')`
}

function block(key: string, values: Record<string, string | number | boolean | undefined>): string[] {
  const lines = Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `  ${name}: ${value}`))
  return lines.length > 0 ? [`${key}:`, ...lines] : []
}

/** GitHub's filters have no braces, and their `*` stops at a slash. */
function branchFilter(glob: string): string {
  return literalParts(glob.replace(/[+![\]]/g, '\\$&')).join('**')
}

function stepsText(steps: Step[]): string {
  return steps.flatMap((lines) => lines.map((line, index) => `      ${index === 0 ? '- ' : '  '}${line}`)).join('\n')
}

function nodeInput(node: WorkflowFacts['node']): Record<string, string | number> {
  if (!node) return { 'node-version': USUAL_NODE }
  if (!node.isRange) return { 'node-version-file': quoted(node.file) }
  return { 'node-version': `${quoted(node.version ?? '')} # Keep in step with package.json` }
}

/** A checkout that keeps no token, and Node with no cache, since a pull request could have filled one. */
function setUp({ pins, isGitHub }: Dialect, project: Partial<WorkflowFacts> = {}): Step[] {
  const { hasSubmodules, usesLfs, node, privateScope } = project
  const forCheckout = {
    'persist-credentials': false,
    ...(hasSubmodules && { submodules: 'recursive' }),
    ...(usesLfs && { lfs: true }),
  }
  const forNode = {
    ...nodeInput(node),
    ...(privateScope && {
      'registry-url': quoted(privateScope.url),
      scope: privateScope.scope ? quoted(privateScope.scope) : undefined,
    }),
    // The older version caches only when asked to.
    ...(isGitHub && { 'package-manager-cache': false }),
  }
  return [
    [`uses: ${pins.checkout}`, ...block('with', forCheckout)],
    [`uses: ${pins.node}`, ...block('with', forNode)],
  ]
}

function managerSteps({ manager, bun }: WorkflowFacts, { isGitHub, pins }: Dialect, env: string[]): Step[] {
  if (!bun || !isGitHub) return manager.map((command) => [`run: ${scalar(command)}`, ...env])
  return [
    [`uses: ${pins.bun}`, ...block('with', { 'bun-version': bun.version && quoted(bun.version), 'no-cache': true })],
  ]
}

export function workflowText(facts: WorkflowFacts, dialect: Dialect): string {
  const { isGitHub, hasPermissions, pins } = dialect
  const { branches, folder, dripip, usesJobToken, isPrivate, build, test } = facts
  const jobToken = expression('github.token')
  const readToken = usesJobToken ? jobToken : expression('secrets.NPM_READ_TOKEN')
  const reading = Object.fromEntries(facts.readTokenVariables.map((name) => [name, readToken]))
  const registry = { NPM_CONFIG_REGISTRY: facts.registry && quoted(facts.registry) }
  const writeToken = usesJobToken
    ? jobToken
    : expression(`secrets.NPM_TOKEN${isPrivate ? ' || secrets.NPM_READ_TOKEN' : ''}`)
  const writing = block('env', { GITHUB_TOKEN: jobToken, NPM_TOKEN: writeToken, ...registry })
  const machine = (rights: Record<string, string | undefined>): string =>
    [`runs-on: ${dialect.runner}`, ...(hasPermissions ? block('permissions', rights) : [])].join('\n    ')
  const packages = (access: string): string | undefined => (usesJobToken ? access : undefined)
  const identity = { 'id-token': isGitHub ? 'write' : undefined }
  const delivering = {
    contents: 'write',
    ...identity,
    'pull-requests': 'write',
    // Gitea comments on a pull request through its issue.
    issues: facts.commentsOnIssues || !isGitHub ? 'write' : undefined,
    packages: packages('write'),
  }
  const getDripip = [`run: ${installingDripip('"$DRIPIP"')}`]
  // With no scope, the tools come from that registry too.
  const forTools = facts.privateScope?.scope === '' ? block('env', reading) : []
  const setUpToWrite = [
    ...setUp(dialect),
    getDripip,
    ...(isGitHub ? [[`run: ${GET_NEWER_NPM} # Moves dist-tags by trusted publishing`]] : []),
  ]
  // The older artifact Actions would mix the files of two attempts.
  const parcel = { name: `parcel-${expression('github.run_attempt')}`, path: `${expression('runner.temp')}/parcel` }
  const outputs = Object.fromEntries(OUTPUTS.map((name) => [name, expression(`steps.deliver.outputs.${name}`)]))
  const patterns = [...branches.map(branchFilter), ...VERSION_BRANCHES]

  return `# Each pull request and each push becomes installable. "Run workflow" releases a stable.
# A pull request from this repository can change this file, and so do whatever the job "deliver" can: publish any
# version, and push tags. Give write access only to those who may release${dialect.caveats}
name: Release

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]
  push:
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
${folder && `\ndefaults:\n  run:\n    working-directory: ${quoted(folder)}\n`}
jobs:
  # Runs the project's code, and ${dialect.packRights}. Forks and bots release nothing.
  pack:
    if: >-
      github.event_name != 'pull_request' || (github.event.action != 'closed'
      && ${isOwnPullRequest(dialect)})
    ${machine({ contents: 'read', packages: packages('read') })}
    outputs:
      parcel: ${parcel.name}
    steps:
${stepsText([
  ...setUp(dialect, facts),
  [...getDripip, ...forTools],
  ...managerSteps(facts, dialect, forTools),
  [`run: ${facts.install}`, ...block('env', reading)],
  ...(build ? [[`run: ${scalar(build)}`, ...block('env', reading)]] : []),
  ...(test ? [[`run: ${test}`, ...block('env', reading)]] : []),
  [
    'run: dripip "$KIND" --pack "$RUNNER_TEMP/parcel"',
    ...block('env', {
      DRIPIP_GIT_TOKEN: jobToken + dialect.gitTokenNote,
      ...reading,
      ...(isPrivate && { NPM_TOKEN: readToken }),
      ...registry,
    }),
  ],
  [`uses: ${pins.upload}`, ...block('with', parcel)],
])}

  # Can write, and runs none of the project's code.${isGitHub ? ' With trusted publishing, NPM_TOKEN may be unset.' : ''}
  deliver:
    needs: pack${isGitHub ? `\n    ${ENVIRONMENT}` : ''}
    ${machine(delivering)}
    ${block('outputs', outputs).join('\n    ')}
    steps:
${stepsText([
  ...setUpToWrite,
  [`uses: ${pins.download}`, ...block('with', { ...parcel, name: expression('needs.pack.outputs.parcel') })],
  ['id: deliver', 'run: dripip deliver "$RUNNER_TEMP/parcel" --expect "$KIND"', ...writing],
])}

  # Deprecates a closed pull request's versions.
  clean-up:
    if: >-
      github.event.action == 'closed'
      && ${isOwnPullRequest(dialect)}
    ${machine({ contents: 'read', ...identity, packages: packages('write') })}
    steps:
${stepsText([...setUpToWrite, ['run: dripip preview-or-pr', ...writing]])}
`
}
