import type { ActionsDialect } from './actions-dialects.ts'
import { DEFAULT_NODE_MAJOR, quoteYamlString, renderDripipInstall, type WorkflowFacts } from './facts.ts'

/** One step, as its YAML lines without the leading dash. */
export type WorkflowStep = string[]

export const renderExpression = (text: string): string => `\${{ ${text} }}`

export const JOB_TOKEN_EXPRESSION: string = renderExpression('github.token')
export const INSTALL_DRIPIP_STEP: WorkflowStep = [`run: ${renderDripipInstall('"$DRIPIP"')}`]
/** The name has the attempt's number, since version 3 of the artifact Actions would mix the files of two attempts. */
export const PARCEL_ARTIFACT = {
  name: `parcel-${renderExpression('github.run_attempt')}`,
  path: `${renderExpression('runner.temp')}/parcel`,
}

export function renderYamlMap(key: string, values: Record<string, string | number | boolean | undefined>): string[] {
  const lines = Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `  ${name}: ${value}`))
  return lines.length > 0 ? [`${key}:`, ...lines] : []
}

export function renderRunnerAndPermissions(
  { runner, hasPermissions }: ActionsDialect,
  rights: Record<string, string | undefined>,
): string {
  return [`runs-on: ${runner}`, ...(hasPermissions ? renderYamlMap('permissions', rights) : [])].join('\n    ')
}

export function renderWorkingDirectory(folder: string): string {
  return folder && `\ndefaults:\n  run:\n    working-directory: ${quoteYamlString(folder)}\n`
}

export function renderWorkflowSteps(steps: WorkflowStep[]): string {
  return steps.flatMap((lines) => lines.map((line, index) => `      ${index === 0 ? '- ' : '  '}${line}`)).join('\n')
}

function chooseNodeVersionInput(node: WorkflowFacts['node']): Record<string, string | number> {
  if (!node) return { 'node-version': DEFAULT_NODE_MAJOR }
  if (!node.isRange) return { 'node-version-file': quoteYamlString(node.file) }
  return { 'node-version': `${quoteYamlString(node.version ?? '')} # Keep in step with package.json` }
}

/** The checkout keeps no token. setup-node uses no cache, since a pull request could have poisoned it. */
export function renderCheckoutAndNodeSteps(
  { pins, isGitHub }: ActionsDialect,
  project: Partial<WorkflowFacts> = {},
): WorkflowStep[] {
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
    // Other hosts get version 4 of setup-node, which has no cache by default.
    ...(isGitHub && { 'package-manager-cache': false }),
  }
  return [
    [`uses: ${pins.checkout}`, ...renderYamlMap('with', forCheckout)],
    [`uses: ${pins.node}`, ...renderYamlMap('with', forNode)],
  ]
}
