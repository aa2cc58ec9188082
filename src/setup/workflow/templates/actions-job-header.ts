// Where each CI job runs, and with which rights: `runs-on`, `permissions` and the working directory.

import type { ActionsDialect } from './actions-dialects.ts'
import { quoteYamlString, renderYamlMap } from './yaml.ts'

export function renderRunnerAndPermissions(
  { runner, hasPermissions }: ActionsDialect,
  rights: Record<string, string | undefined>,
): string {
  return [`runs-on: ${runner}`, ...(hasPermissions ? renderYamlMap('permissions', rights) : [])].join('\n    ')
}

export function renderWorkingDirectory(folder: string): string {
  return folder && `\ndefaults:\n  run:\n    working-directory: ${quoteYamlString(folder)}\n`
}
