// The workflows that init can write for Actions, with none of the optional parts and with all of them.

import {
  ENTERPRISE_SERVER_DIALECT,
  FORGEJO_DIALECT,
  GITEA_DIALECT,
  GITHUB_DIALECT,
} from '../../src/setup/workflow/templates/actions-dialects.ts'
import { renderForksWorkflow } from '../../src/setup/workflow/templates/actions-forks-workflow.ts'
import { renderActionsWorkflow } from '../../src/setup/workflow/templates/actions-release-workflow.ts'
import type { WorkflowTemplateInputs } from '../../src/setup/workflow/templates/inputs.ts'
import { renderGlobalInstall } from '../../src/setup/workflow/templates/install-dripip-and-npm.ts'

const plain: WorkflowTemplateInputs = {
  branches: ['main'],
  folder: '',
  dripip: 'dripip@1.0.0',
  hasSubmodules: false,
  usesLfs: false,
  node: undefined,
  manager: [],
  bun: undefined,
  install: 'npm ci',
  build: undefined,
  test: undefined,
  readTokenVariables: [],
  privateScope: undefined,
  isPrivate: false,
  registry: undefined,
  registryHost: 'registry.example.com',
  usesJobToken: false,
  commentsOnIssues: false,
}

const full: WorkflowTemplateInputs = {
  ...plain,
  branches: ['main', 'beta/*'],
  folder: 'my js',
  hasSubmodules: true,
  usesLfs: true,
  node: { file: '.nvmrc', version: '22', isRange: false },
  manager: [renderGlobalInstall('bun@1.3.0')],
  bun: { version: '1.3.0' },
  install: 'bun install --frozen-lockfile',
  build: 'bun run build',
  test: 'bun run test',
  readTokenVariables: ['NODE_AUTH_TOKEN'],
  privateScope: { scope: '@acme', url: 'https://registry.example.com/' },
  isPrivate: true,
  registry: 'https://registry.example.com/',
  commentsOnIssues: true,
}

const packages: WorkflowTemplateInputs = {
  ...full,
  node: { file: 'package.json', version: '22', isRange: true },
  manager: [renderGlobalInstall('yarn@1')],
  bun: undefined,
  privateScope: { scope: '', url: 'https://registry.example.com/' },
  usesJobToken: true,
}

const inGit: WorkflowTemplateInputs = { ...plain, keepsPrBuildsInGit: true }
const staged: WorkflowTemplateInputs = { ...full, keepsPrBuildsInGit: true, isStaged: true }

/** By names such as `gitea-full`. */
export function generatedWorkflows(): Record<string, string> {
  const dialects = Object.entries({
    github: GITHUB_DIALECT,
    enterprise: ENTERPRISE_SERVER_DIALECT,
    gitea: GITEA_DIALECT,
    forgejo: FORGEJO_DIALECT,
  })
  const shapes = Object.entries({ plain, full, packages, inGit, staged })
  return Object.fromEntries([
    ...dialects.flatMap(([server, dialect]) =>
      shapes.map(([shape, facts]) => [`${server}-${shape}`, renderActionsWorkflow(facts, dialect)]),
    ),
    ['github-forks', renderForksWorkflow(inGit, GITHUB_DIALECT)],
    ['enterprise-forks', renderForksWorkflow(staged, ENTERPRISE_SERVER_DIALECT)],
  ])
}
