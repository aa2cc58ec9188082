import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { OldToolInputs, OldToolSettings } from './old-tool-types.ts'
import { readChangesets } from './tools/changesets.ts'
import { readLerna } from './tools/lerna.ts'
import { readNp } from './tools/np.ts'
import { readNx } from './tools/nx.ts'
import { readReleaseIt } from './tools/release-it.ts'
import { readReleasePlease } from './tools/release-please.ts'
import { readSemanticRelease } from './tools/semantic-release.ts'

const OLD_TOOL_READERS = [readReleasePlease, readChangesets, readNx, readSemanticRelease, readReleaseIt, readNp]

/** Reads the settings of every old tool in use. Where two tools disagree, the earlier one in the result wins. */
export async function readSettingsOfOldTools(inputs: OldToolInputs): Promise<OldToolSettings[]> {
  const others = (await Promise.all(OLD_TOOL_READERS.map((read) => read(inputs)))).flat()
  // When another tool versions a monorepo's packages, Lerna only runs scripts, so we ignore its stale lerna.json.
  const isReplaced = others.some(({ packages }) => Object.keys(packages).length > 1)
  return isReplaced ? others : [...others, ...(await readLerna(inputs))]
}

/** Warns of old settings that were not carried over, once for each tool, however many packages configure it. */
export function describeUnmigratedSettings(oldTools: readonly OldToolSettings[]): Problem[] {
  return [...new Set(oldTools.map(({ tool }) => tool))].flatMap((tool) => {
    const partial = oldTools.filter((oldTool) => oldTool.tool === tool && oldTool.leftBehind.length > 0)
    const files = partial.map(({ file }) => file)
    const items = [...new Set(partial.flatMap(({ leftBehind }) => leftBehind))]
    if (items.length === 0) return []
    const summary = `Not carried over from ${tool} (${formatShortList(files, 3)}): ${items.join('; ')}.`
    const fix = 'Set what you still need under "dripip" in package.json. docs/migrating.md has the counterparts.'
    return [createProblem('setup_incomplete', summary, fix, { tool, files })]
  })
}

/**
 * A broken settings file of the old tool stops `init`, since the choice of packages, tags and branches depends on it.
 */
export function checkOldSettingsAreReadable(oldTools: readonly OldToolSettings[]): Problem[] {
  return oldTools
    .filter(({ isUnreadable }) => isUnreadable)
    .map(({ tool, file }) => {
      const summary = `${file} is malformed or too large, so the settings of ${tool} cannot be read, and nothing was changed.`
      const fix = 'Fix that file, or delete it if it is no longer used. Then run this again:  dripip init'
      return createProblem('setup_incomplete', summary, fix, { tool, files: [file] })
    })
}
