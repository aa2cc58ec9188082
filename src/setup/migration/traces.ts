// Detects an old tool that has no settings file, by dependencies, scripts and workflows.

import type { Manifest } from '../../project/manifest.ts'
import { commandsIn, releasesWith, type ToolName } from '../../project/release-commands.ts'
import type { Config } from './config.ts'
import type { Source } from './old-setup.ts'

/** Returns empty settings if the tool is in use, which means that it runs on its defaults. */
export function defaultsIfUsed(tool: ToolName, { project: { root }, workflows }: Source): Config | undefined {
  const workflow = [...workflows].find(([, text]) => releasesWith(tool, commandsIn(text, {})))?.[0]
  const file = isToolUsedByManifest(tool, root) ? root.file : workflow
  return file === undefined ? undefined : { file, values: {}, unread: [] }
}

function isToolUsedByManifest(tool: ToolName, { dependencies, scripts }: Manifest): boolean {
  return dependencies.some(({ key }) => key === tool) || releasesWith(tool, Object.values(scripts).join('\n'))
}
