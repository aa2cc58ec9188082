import type { ActionsDialect } from './actions-dialects.ts'
import type { WorkflowTemplateInputs } from './inputs.ts'
import { renderDripipInstall } from './install-dripip-and-npm.ts'
import { DEFAULT_NODE_MAJOR } from './pinned-versions.ts'
import { quoteYamlString, renderYamlMap, toYamlScalar } from './yaml.ts'

/** One step of a CI job, as its YAML lines without the leading dash. */
export type WorkflowStepYamlLines = string[]

export const renderActionsExpression = (text: string): string => `\${{ ${text} }}`

export const JOB_TOKEN_EXPRESSION: string = renderActionsExpression('github.token')
export const INSTALL_DRIPIP_STEP: WorkflowStepYamlLines = [`run: ${renderDripipInstall('"$DRIPIP"')}`]
/**
 * The CI artifact that carries the `--pack` folder. Each re-run gets its own name, or older Actions would mix files.
 */
export const PARCEL_ARTIFACT = {
  name: `parcel-${renderActionsExpression('github.run_attempt')}`,
  path: `${renderActionsExpression('runner.temp')}/parcel`,
}

export function renderWorkflowSteps(steps: WorkflowStepYamlLines[]): string {
  return steps.flatMap((lines) => lines.map((line, index) => `      ${index === 0 ? '- ' : '  '}${line}`)).join('\n')
}

function chooseNodeVersionInput(node: WorkflowTemplateInputs['node']): Record<string, string | number> {
  if (!node) return { 'node-version': DEFAULT_NODE_MAJOR }
  if (!node.isRange) return { 'node-version-file': quoteYamlString(node.file) }
  return { 'node-version': `${quoteYamlString(node.version ?? '')} # Keep in step with package.json` }
}

/** The checkout keeps no token. setup-node uses no cache, since a pull request could have poisoned it. */
export function renderCheckoutAndNodeSteps(
  { pins, isGitHub }: ActionsDialect,
  project: Partial<WorkflowTemplateInputs> = {},
): WorkflowStepYamlLines[] {
  const { hasSubmodules, usesLfs, node, privateScope } = project
  const forCheckout = {
    'persist-credentials': false,
    ...(hasSubmodules && { submodules: 'recursive' }),
    ...(usesLfs && { lfs: true }),
  }
  const forNode = {
    ...chooseNodeVersionInput(node),
    ...(privateScope && {
      'registry-url': quoteYamlString(privateScope.url),
      scope: privateScope.scope ? quoteYamlString(privateScope.scope) : undefined,
    }),
    // Only GitHub needs setup-node's cache turned off. Other git hosts get version 4, which has none by default.
    ...(isGitHub && { 'package-manager-cache': false }),
  }
  return [
    [`uses: ${pins.checkout}`, ...renderYamlMap('with', forCheckout)],
    [`uses: ${pins.node}`, ...renderYamlMap('with', forNode)],
  ]
}

export function renderPackageManagerSteps(
  { manager, bun }: WorkflowTemplateInputs,
  { isGitHub, pins }: ActionsDialect,
  env: string[],
): WorkflowStepYamlLines[] {
  if (!bun || !isGitHub) return manager.map((command) => [`run: ${toYamlScalar(command)}`, ...env])
  const inputs = { 'bun-version': bun.version && quoteYamlString(bun.version), 'no-cache': true }
  return [[`uses: ${pins.bun}`, ...renderYamlMap('with', inputs)]]
}
