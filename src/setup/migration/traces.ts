// Where a tool shows when it has no settings: in dependencies, scripts and workflows.

import type { Manifest } from '../../project/manifest.ts'
import { commandsIn, releasesWith, type ToolName } from '../../project/release-commands.ts'
import type { Config } from './config.ts'
import type { Source } from './old-setup.ts'

/** Empty settings, for a tool that runs on its defaults. */
export function defaultsIfUsed(tool: ToolName, { project: { root }, workflows }: Source): Config | undefined {
  const workflow = [...workflows].find(([, text]) => releasesWith(tool, commandsIn(text, {})))?.[0]
  const file = isUsedBy(tool, root) ? root.file : workflow
  return file === undefined ? undefined : { file, values: {}, unread: [] }
}

function isUsedBy(tool: ToolName, { dependencies, scripts }: Manifest): boolean {
  return dependencies.some(({ key }) => key === tool) || releasesWith(tool, Object.values(scripts).join('\n'))
}
