import Range from 'semver/classes/range.js'
import validRange from 'semver/ranges/valid.js'
import type { JsonObject } from '../primitives/objects.ts'
import { pickStringValues } from '../primitives/objects.ts'
import { type ApiVerdict, makeDoubt, makeFinding } from './verdict.ts'

export function compareManifests(old: JsonObject, current: JsonObject): ApiVerdict[] {
  const commands = listBinNames(current)
  const gone = listBinNames(old).filter((command) => !commands.includes(command))
  return [...gone.map((command) => makeFinding({ code: 'binGone', command })), ...compareEngines(old, current)]
}

function listBinNames({ bin, name }: JsonObject): string[] {
  const names = typeof bin === 'string' ? [String(name)] : Object.keys(pickStringValues(bin))
  return names.map((command) => command.replace(/.*\//, ''))
}

function compareEngines(old: JsonObject, current: JsonObject): ApiVerdict[] {
  const [from, to] = [old, current].map(({ engines }) => pickStringValues(engines).node ?? '*') as [string, string]
  if (from === to) return []
  if (validRange(from) === null || validRange(to) === null) return [makeDoubt({ code: 'enginesChanged', from, to })]
  return isRangeNarrower(from, to) ? [makeFinding({ code: 'enginesNarrower', from, to })] : []
}

/** `to` is narrower if it refuses a version that `from` allows. The result is false unless both are valid ranges. */
export function isRangeNarrower(from: string, to: string): boolean {
  if (validRange(from) === null || validRange(to) === null) return false
  // semver's own subset test fails on a range that is only split differently. If two ranges differ at all, they differ
  // next to one of their bounds.
  const [allowed, allows] = [new Range(from), new Range(to)]
  const bounds = [allowed, allows].flatMap(({ set }) => set.flat()).filter(({ value }) => value)
  const candidates = bounds.flatMap(({ semver: { major, minor, patch } }) =>
    [patch, patch + 1].map((last) => `${major}.${minor}.${last}`),
  )
  return ['0.0.0', ...candidates].some((version) => allowed.test(version) && !allows.test(version))
}
