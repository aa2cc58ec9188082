/** What a project's release workflow depends on. */
export interface WorkflowFacts {
  /** Trunk and the channel branches. */
  branches: string[]
  /** From the repository's root. */
  folder: string
  /** Steps that make the package ready to pack, each a `run:` or `uses:` line. */
  setUp: string[]
  /** The command that starts dripip. */
  dripip: string
}

const expression = (text: string): string => `\${{ ${text} }}`

/** A GitHub workflow with one job for pull requests and one for branches, since only the second may push. */
export function workflowText({ branches, folder, setUp, dripip }: WorkflowFacts): string {
  const steps = (command: string): string => `    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
${setUp.map((step) => `      - ${step}\n`).join('')}      - run: ${dripip} ${command}
        env:
          GITHUB_TOKEN: ${expression('github.token')}
          # With trusted publishing, only a package's first version and cleanup need this.
          NPM_TOKEN: ${expression('secrets.NPM_TOKEN')}
`
  const patterns = [...branches.map((branch) => branch.replace(/[*?+![\]]/g, '\\$&')), 'v[0-9]+', 'v[0-9]+.[0-9]+']
  return `name: Release

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]
  push:
    branches: [${patterns.map((pattern) => JSON.stringify(pattern)).join(', ')}]
  # "Run workflow" releases a stable.
  workflow_dispatch:

permissions: {}

# By event too, since a run that is waiting is replaced by the next one in its group.
concurrency:
  group: release-${expression('github.event_name')}-${expression('github.event.pull_request.number || github.ref')}
  cancel-in-progress: false
${folder && `\ndefaults:\n  run:\n    working-directory: ${JSON.stringify(folder)}\n`}
jobs:
  pull-request:
    if: github.event_name == 'pull_request'
    permissions:
      contents: read
      id-token: write
      pull-requests: write
${steps('preview-or-pr')}
  branch:
    if: github.event_name != 'pull_request'
    permissions:
      contents: write
      id-token: write
${steps(expression("github.event_name == 'workflow_dispatch' && 'stable' || 'preview'"))}`
}
