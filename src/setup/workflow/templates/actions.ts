// The workflow that `init` writes for the Actions of GitHub, Gitea and Forgejo.

import type { Dialect } from './actions-dialects.ts'
import { installingDripip, literalParts, quoted, scalar, USUAL_NODE, type WorkflowFacts } from './facts.ts'

/** One step, as its YAML lines without the leading dash. */
type Step = string[]

const VERSION_BRANCHES = ['v?[0-9]+', 'v?[0-9]+.x', 'v?[0-9]+.x.x', 'v?[0-9]+.[0-9]+', 'v?[0-9]+.[0-9]+.x']

const expression = (text: string): string => `\${{ ${text} }}`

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

/** A checkout that keeps no token, and Node with no cache, since a pull request could have filled one. */
function setUp({ versions }: Dialect, project: Partial<WorkflowFacts> = {}): Step[] {
  const { hasSubmodules, usesLfs, node, privateScope } = project
  const forCheckout = {
    'persist-credentials': false,
    ...(hasSubmodules && { submodules: 'recursive' }),
    ...(usesLfs && { lfs: true }),
  }
  const forNode = {
    ...(node ? { 'node-version-file': quoted(node.file) } : { 'node-version': USUAL_NODE }),
    ...(privateScope && { 'registry-url': quoted(privateScope.url), scope: quoted(privateScope.scope) }),
    // Earlier versions cache only when asked to.
    ...(versions.node >= 5 && { 'package-manager-cache': false }),
  }
  return [
    [`uses: actions/checkout@v${versions.checkout}`, ...block('with', forCheckout)],
    [`uses: actions/setup-node@v${versions.node}`, ...block('with', forNode)],
  ]
}

function managerSteps({ manager, bun }: WorkflowFacts, { isGitHub }: Dialect): Step[] {
  if (!bun || !isGitHub) return manager.map((command) => [`run: ${command}`])
  return [['uses: oven-sh/setup-bun@v2', ...block('with', { 'bun-version': bun.version && quoted(bun.version) })]]
}

export function workflowText(facts: WorkflowFacts, dialect: Dialect): string {
  const { isGitHub, hasPermissions, versions } = dialect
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
  const getDripip = [`run: ${installingDripip(dripip, '"$DRIPIP"')}`]
  const parcel = { name: 'parcel', path: `${expression('runner.temp')}/parcel` }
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
    steps:
${stepsText([
  ...setUp(dialect, facts),
  getDripip,
  ...managerSteps(facts, dialect),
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
  [
    `uses: actions/upload-artifact@v${versions.upload}`,
    ...block('with', { ...parcel, ...(versions.upload >= 4 && { overwrite: true }) }),
  ],
])}

  # Can write, and runs none of the project's code.${isGitHub ? ' With trusted publishing, NPM_TOKEN may be unset.' : ''}
  deliver:
    needs: pack
    ${machine(delivering)}
    steps:
${stepsText([
  ...setUp(dialect),
  getDripip,
  [`uses: actions/download-artifact@v${versions.download}`, ...block('with', parcel)],
  ['run: dripip deliver "$RUNNER_TEMP/parcel" --expect "$KIND"', ...writing],
])}

  # Deprecates a closed pull request's versions.
  clean-up:
    if: >-
      github.event.action == 'closed'
      && ${isOwnPullRequest(dialect)}
    ${machine({ contents: 'read', ...identity, packages: packages('write') })}
    steps:
${stepsText([...setUp(dialect), getDripip, ['run: dripip preview-or-pr', ...writing]])}
`
}
