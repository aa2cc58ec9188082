// The pieces that the workflows for Actions are made of.

import type { Dialect } from './actions-dialects.ts'
import { installingDripip, quoted, USUAL_NODE, type WorkflowFacts } from './facts.ts'

/** One step, as its YAML lines without the leading dash. */
export type Step = string[]

export const expression = (text: string): string => `\${{ ${text} }}`

export const JOB_TOKEN: string = expression('github.token')
export const GET_DRIPIP: Step = [`run: ${installingDripip('"$DRIPIP"')}`]
/** The name includes the attempt, since the older artifact Actions would mix the files of two attempts. */
export const PARCEL = {
  name: `parcel-${expression('github.run_attempt')}`,
  path: `${expression('runner.temp')}/parcel`,
}

export function block(key: string, values: Record<string, string | number | boolean | undefined>): string[] {
  const lines = Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `  ${name}: ${value}`))
  return lines.length > 0 ? [`${key}:`, ...lines] : []
}

export function machineText({ runner, hasPermissions }: Dialect, rights: Record<string, string | undefined>): string {
  return [`runs-on: ${runner}`, ...(hasPermissions ? block('permissions', rights) : [])].join('\n    ')
}

export function defaultsText(folder: string): string {
  return folder && `\ndefaults:\n  run:\n    working-directory: ${quoted(folder)}\n`
}

export function stepsText(steps: Step[]): string {
  return steps.flatMap((lines) => lines.map((line, index) => `      ${index === 0 ? '- ' : '  '}${line}`)).join('\n')
}

function chooseNodeVersionInput(node: WorkflowFacts['node']): Record<string, string | number> {
  if (!node) return { 'node-version': USUAL_NODE }
  if (!node.isRange) return { 'node-version-file': quoted(node.file) }
  return { 'node-version': `${quoted(node.version ?? '')} # Keep in step with package.json` }
}

/** The checkout keeps no token, and Node uses no cache, since a pull request could have filled one. */
export function setUp({ pins, isGitHub }: Dialect, project: Partial<WorkflowFacts> = {}): Step[] {
  const { hasSubmodules, usesLfs, node, privateScope } = project
  const forCheckout = {
    'persist-credentials': false,
    ...(hasSubmodules && { submodules: 'recursive' }),
    ...(usesLfs && { lfs: true }),
  }
  const forNode = {
    ...chooseNodeVersionInput(node),
    ...(privateScope && {
      'registry-url': quoted(privateScope.url),
      scope: privateScope.scope ? quoted(privateScope.scope) : undefined,
    }),
    // The older setup-node, used off GitHub, caches only when asked to.
    ...(isGitHub && { 'package-manager-cache': false }),
  }
  return [
    [`uses: ${pins.checkout}`, ...block('with', forCheckout)],
    [`uses: ${pins.node}`, ...block('with', forNode)],
  ]
}
