// Detects an old tool that has no settings file, by dependencies, scripts and workflows.

import {
  extractCommandsAndCalledScripts,
  hasToolReleaseCommand,
  type ReleaseToolName,
} from '../../../project/detect-release-commands.ts'
import type { Manifest } from '../../../project/read-manifest.ts'
import type { OldToolInputs } from '../old-tool-types.ts'
import type { OldToolConfigFile } from '../read-config-file.ts'

/** Returns empty settings, meaning the tool's defaults, or undefined if the tool is not in use. */
export function detectToolWithoutConfig(
  tool: ReleaseToolName,
  { project: { root }, workflows }: OldToolInputs,
): OldToolConfigFile | undefined {
  const workflow = [...workflows].find(([, text]) =>
    hasToolReleaseCommand(tool, extractCommandsAndCalledScripts(text, {})),
  )
  const file = isToolUsedByManifest(tool, root) ? root.file : workflow?.[0]
  return file === undefined ? undefined : { file, values: {}, unread: [] }
}

function isToolUsedByManifest(tool: ReleaseToolName, { dependencies, scripts }: Manifest): boolean {
  return dependencies.some(({ key }) => key === tool) || hasToolReleaseCommand(tool, Object.values(scripts).join('\n'))
}
