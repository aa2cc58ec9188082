// The workflows that would release beside dripip, or because of it.

import { parse } from 'yaml'
import { isObject, type JsonObject } from '../../primitives/objects.ts'
import { publishesByHand, releasesWith, TOOLS } from '../../project/release-commands.ts'
import type { Problem } from '../../public/problem.ts'
import { objectAt, textsAt } from '../migration/config.ts'
import type { Legacy } from '../migration/old-setup.ts'
import { describeFilesIfAny } from '../reminders.ts'
import { RELEASES_WITH_DRIPIP, type Workflows } from './existing.ts'

/** `pipelines` has the commands of each CI file. `tags` are examples of those that dripip will push. */
export function findConflicts(
  workflows: Workflows,
  pipelines: ReadonlyMap<string, string>,
  legacies: readonly Legacy[],
  tags: readonly string[],
): { obstacles: Problem[]; warnings: Problem[] } {
  const having = (test: (text: string) => boolean): string[] =>
    [...workflows].flatMap(([file, text]) => (test(text) ? file : []))
  const running = (test: (commands: string) => boolean): string[] =>
    [...pipelines].flatMap(([file, commands]) => (test(commands) ? file : []))
  const rivals = TOOLS.map((tool) => ({ tool, files: running((commands) => releasesWith(tool, commands)) }))
  const isKnown = (file: string): boolean =>
    rivals.some(({ files }) => files.includes(file)) || RELEASES_WITH_DRIPIP.test(workflows.get(file) ?? '')
  const byHand = running(publishesByHand).filter((file) => !isKnown(file))
  const obstacles = [...rivals, { tool: 'a step that publishes', files: byHand }].flatMap(({ tool, files }) => {
    const summary = `${files.join(', ')} still ${files.length > 1 ? 'have' : 'has'} ${tool}, which would release too.`
    return describeFilesIfAny(files, summary, 'Remove the workflow, or that step of it, in the same commit.')
  })
  const unseen = rivals.flatMap(({ tool, files }) => {
    const home = files.length === 0 ? legacies.find((legacy) => legacy.tool === tool)?.file : undefined
    return describeFilesIfAny(
      home ? [home] : [],
      `${home} still has ${tool}.`,
      'Stop releasing with it, in any CI, as of the same commit.',
    )
  })
  const isOther = (file: string): boolean => !isKnown(file) && !byHand.includes(file)
  const byTags = startedByTags(workflows, tags).filter(isOther)
  const byPages = having((text) => 'release' in triggersOf(text)).filter(isOther)
  const fix = "Remove any step that publishes. Runs start for a person's or an app's token, and not for a job's own."
  const warnings = [
    ...unseen,
    ...describeFilesIfAny(byTags, `dripip's tags would start ${byTags.join(', ')}.`, fix),
    ...describeFilesIfAny(byPages, `dripip's release pages would start ${byPages.join(', ')}.`, fix),
  ]
  return { obstacles, warnings }
}

/** Those that ask for tags. One that runs on every push is a test, and is left out. */
export function startedByTags(workflows: Workflows, tags: readonly string[]): string[] {
  return [...workflows].flatMap(([file, text]) => {
    const filters = textsAt(objectAt(triggersOf(text).push).tags)
    const starts = (tag: string): boolean =>
      filters.findLast((filter) => matches(filter.replace(/^!/, ''), tag))?.startsWith('!') === false
    return tags.some(starts) ? file : []
  })
}

function triggersOf(text: string): JsonObject {
  try {
    const { on } = objectAt(parse(text, { schema: 'failsafe', logLevel: 'error' }))
    return isObject(on) ? on : Object.fromEntries(textsAt(on).map((event) => [event, {}]))
  } catch {
    return {}
  }
}

/** In GitHub's filters `+`, `?` and `[…]` mean what they do in a regular expression. */
function matches(filter: string, tag: string): boolean {
  const source = filter.replace(/\\.|\*+|[.(){}|^$]/g, (part) =>
    part.startsWith('\\') ? part : part === '*' ? '[^/]*' : part.startsWith('*') ? '.*' : `\\${part}`,
  )
  try {
    return new RegExp(`^${source}$`).test(tag)
  } catch {
    // A filter that cannot be read may match.
    return true
  }
}
