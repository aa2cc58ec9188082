// Checks for things that the old way of releasing did, and that dripip will not do by itself.

import { formatShortList } from '../../primitives/text.ts'
import { hasToolReleaseCommand, RELEASE_TOOL_NAMES } from '../../project/detect-release-commands.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import type { Project } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { type OldToolSettings, toDripipPreset } from '../migration/old-tool-types.ts'
import { createSetupProblemIfAnyFiles } from '../problem-and-step-helpers.ts'

export function checkForIgnoredVersionScripts({ root, packages }: Project): Problem[] {
  const hasOwnJob = ({ scripts: { version } }: Manifest): boolean =>
    !!version && !RELEASE_TOOL_NAMES.some((tool) => hasToolReleaseCommand(tool, version))
  const files = [...new Set([root, ...packages].filter(hasOwnJob).map(({ file }) => file))]
  return createSetupProblemIfAnyFiles(
    files,
    `dripip does not run the "version" script of ${formatShortList(files)}, so what that writes would go out of date.`,
    'If the package needs it, run it from "prepack", or from the script of the "build" setting: both see the new version. Then remove it.',
  )
}

export function checkUnsupportedPresets(oldTools: readonly OldToolSettings[]): Problem[] {
  return oldTools.flatMap(({ file, preset }) =>
    createSetupProblemIfAnyFiles(
      preset && !toDripipPreset(preset) && !/angular|conventional-?commits/i.test(preset) ? [file] : [],
      `${file} reads commits by ${preset}, which dripip has no preset for, so versions could be wrong.`,
      'Start subjects with "feat:" or "fix:" from now on, or give your own types their bump with the "types" setting.',
    ),
  )
}

export function checkForPendingMinorOrMajorChangesets(oldTools: readonly OldToolSettings[]): Problem[] {
  const files = oldTools.flatMap(({ pendingBumps = [] }) => pendingBumps)
  return createSetupProblemIfAnyFiles(
    files,
    `A minor or a major is waiting in ${formatShortList(files)}, and dripip takes bumps from commits only.`,
    'Release those with the old tool first. Or delete each in a commit with its bump, such as "feat(<member>): …" or "feat(<member>)!: …".',
  )
}
