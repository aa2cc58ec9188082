import Range from 'semver/classes/range.js'
import validRange from 'semver/ranges/valid.js'
import { type JsonObject, pickStringValues } from '../primitives/objects.ts'
import { type ApiDifference, createCertainApiBreak, createPossibleApiBreak } from './api-difference.ts'

export function compareBinAndEngines(old: JsonObject, current: JsonObject): ApiDifference[] {
  const commands = listBinNames(current)
  const gone = listBinNames(old).filter((command) => !commands.includes(command))
  return [
    ...gone.map((command) => createCertainApiBreak({ code: 'binGone', command })),
    ...compareEngines(old, current),
  ]
}

function listBinNames({ bin, name }: JsonObject): string[] {
  const names = typeof bin === 'string' ? [String(name)] : Object.keys(pickStringValues(bin))
  return names.map((command) => command.replace(/.*\//, ''))
}

function compareEngines(old: JsonObject, current: JsonObject): ApiDifference[] {
  const [from, to] = [old, current].map(({ engines }) => pickStringValues(engines).node ?? '*') as [string, string]
  if (from === to) return []
  if (validRange(from) === null || validRange(to) === null)
    return [createPossibleApiBreak({ code: 'enginesChanged', from, to })]
  return isRangeNarrower(from, to) ? [createCertainApiBreak({ code: 'enginesNarrower', from, to })] : []
}

/** `to` is narrower if it refuses a version that `from` allows. The result is false unless both are valid ranges. */
export function isRangeNarrower(from: string, to: string): boolean {
  if (validRange(from) === null || validRange(to) === null) return false
  // semver's own subset test fails on a range that is only split differently. If two ranges differ at all, they differ
  // next to one of their bounds.
  const before = new Range(from)
  const after = new Range(to)
  const bounds = [before, after].flatMap(({ set }) => set.flat()).filter(({ value }) => value)
  const candidates = bounds.flatMap(({ semver: { major, minor, patch } }) =>
    [patch, patch + 1].map((last) => `${major}.${minor}.${last}`),
  )
  return ['0.0.0', ...candidates].some((version) => before.test(version) && !after.test(version))
}
