// Detects an old tool that has no settings file, by dependencies, scripts and workflows.

import type { Manifest } from '../../../project/manifest.ts'
import {
  extractWorkflowCommands,
  hasToolReleaseCommand,
  type ReleaseToolName,
} from '../../../project/release-commands.ts'
import type { OldToolInputs } from '../old-tool-settings.ts'
import type { ToolConfig } from '../tool-config.ts'

/** Returns empty settings if the tool is in use, which means that it runs on its defaults. */
export function detectToolWithoutConfig(
  tool: ReleaseToolName,
  { project: { root }, workflows }: OldToolInputs,
): ToolConfig | undefined {
  const workflow = [...workflows].find(([, text]) =>
    hasToolReleaseCommand(tool, extractWorkflowCommands(text, {})),
  )?.[0]
  const file = isToolUsedByManifest(tool, root) ? root.file : workflow
  return file === undefined ? undefined : { file, values: {}, unread: [] }
}

function isToolUsedByManifest(tool: ReleaseToolName, { dependencies, scripts }: Manifest): boolean {
  return dependencies.some(({ key }) => key === tool) || hasToolReleaseCommand(tool, Object.values(scripts).join('\n'))
}
