// Finds existing workflows that would release alongside dripip, or that dripip's releases would start.

import { parse } from 'yaml'
import { isObject, type JsonObject } from '../../primitives/objects.ts'
import { hasPublishCommand, hasToolReleaseCommand, RELEASE_TOOL_NAMES } from '../../project/detect-release-commands.ts'
import type { Problem } from '../../public/problem.ts'
import type { OldToolSettings } from '../migration/old-tool-types.ts'
import { asObject, asStrings } from '../migration/read-config-file.ts'
import { createSetupProblemIfAnyFiles } from '../problem-and-step-helpers.ts'
import { DRIPIP_RELEASE_COMMAND_PATTERN, type WorkflowTexts } from './read-existing-workflows.ts'

/** Finds CI files that still publish, and workflows that dripip's git tags or release pages would start. */
export function findConflictingWorkflows(
  workflows: WorkflowTexts,
  pipelines: ReadonlyMap<string, string>,
  oldTools: readonly OldToolSettings[],
  tags: readonly string[],
): { obstacles: Problem[]; warnings: Problem[] } {
  const findFilesThatRun = (test: (commands: string) => boolean): string[] =>
    [...pipelines].flatMap(([file, commands]) => (test(commands) ? file : []))
  const toolUses = RELEASE_TOOL_NAMES.map((tool) => ({
    tool,
    files: findFilesThatRun((commands) => hasToolReleaseCommand(tool, commands)),
  }))
  const isKnown = (file: string): boolean =>
    toolUses.some(({ files }) => files.includes(file)) || DRIPIP_RELEASE_COMMAND_PATTERN.test(workflows.get(file) ?? '')
  const publishing = findFilesThatRun(hasPublishCommand).filter((file) => !isKnown(file))
  const obstacles = [...toolUses, { tool: 'a step that publishes', files: publishing }].flatMap(({ tool, files }) => {
    const summary = `${files.join(', ')} still ${files.length > 1 ? 'have' : 'has'} ${tool}, which would release too.`
    return createSetupProblemIfAnyFiles(files, summary, 'Remove the workflow, or that step of it, in the same commit.')
  })
  const toolsOutsideCi = toolUses.flatMap(({ tool, files }) => {
    const configFile = files.length === 0 ? oldTools.find((oldTool) => oldTool.tool === tool)?.file : undefined
    const fix = 'Stop releasing with it, in any CI, as of the same commit.'
    return createSetupProblemIfAnyFiles(configFile ? [configFile] : [], `${configFile} still has ${tool}.`, fix)
  })
  const isOther = (file: string): boolean => !isKnown(file) && !publishing.includes(file)
  const byTags = findWorkflowsStartedByTags(workflows, tags).filter(isOther)
  const byReleasePages = [...workflows]
    .flatMap(([file, text]) => ('release' in parseWorkflowTriggers(text) ? file : []))
    .filter(isOther)
  const fix = "Remove any step that publishes. Runs start for a person's or an app's token, and not for a job's own."
  const warnings = [
    ...toolsOutsideCi,
    ...createSetupProblemIfAnyFiles(byTags, `dripip's tags would start ${byTags.join(', ')}.`, fix),
    ...createSetupProblemIfAnyFiles(
      byReleasePages,
      `dripip's release pages would start ${byReleasePages.join(', ')}.`,
      fix,
    ),
  ]
  return { obstacles, warnings }
}

/**
 * Lists workflows whose `tags` filter matches one of these git tags. One that runs on every push is taken for a test.
 */
export function findWorkflowsStartedByTags(workflows: WorkflowTexts, tags: readonly string[]): string[] {
  return [...workflows].flatMap(([file, text]) => {
    const filters = asStrings(asObject(parseWorkflowTriggers(text).push).tags)
    const starts = (tag: string): boolean =>
      filters.findLast((filter) => isMatchedByTagFilter(filter.replace(/^!/, ''), tag))?.startsWith('!') === false
    return tags.some(starts) ? file : []
  })
}

function parseWorkflowTriggers(text: string): JsonObject {
  try {
    const { on } = asObject(parse(text, { schema: 'failsafe', logLevel: 'error' }))
    return isObject(on) ? on : Object.fromEntries(asStrings(on).map((event) => [event, {}]))
  } catch {
    return {}
  }
}

/** In GitHub's filters `+`, `?` and `[…]` mean what they do in a regular expression. */
function isMatchedByTagFilter(filter: string, tag: string): boolean {
  const source = filter.replace(/\\.|\*+|[.(){}|^$]/g, (part) =>
    part.startsWith('\\') ? part : part === '*' ? '[^/]*' : part.startsWith('*') ? '.*' : `\\${part}`,
  )
  try {
    return new RegExp(`^${source}$`).test(tag)
  } catch {
    // A tag filter that we cannot parse might match, so we assume that it does and warn.
    return true
  }
}
