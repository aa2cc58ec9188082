import { isGlob, matchesNameGlob } from '../primitives/name-globs.ts'
import { formatShortList, suggestSpelling } from '../primitives/text.ts'
import { createInvalidSettingProblem, failIfAny } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

/**
 * Maps each package in the "groups" setting to the names of all that share its version. They get the same array, so
 * `===` tells whether two packages share a version.
 */
export function resolveSharedVersionGroups(
  groups: readonly string[][],
  names: string[],
  file: string,
): Map<string, string[]> {
  const groupsByName = new Map<string, string[]>()
  const problems: Problem[] = []
  const complain = (complaint: string, fix: string): void =>
    void problems.push(createInvalidSettingProblem(file, 'dripip.groups', complaint, fix))
  for (const patterns of groups) {
    for (const pattern of patterns.filter((one) => !one.startsWith('!'))) {
      if (names.some((name) => matchesNameGlob(pattern, name))) continue
      const fix = suggestSpelling(pattern, names) ?? `Use names out of: ${formatShortList(names)}.`
      complain(`names ${pattern}, which ${isGlob(pattern) ? 'matches no' : 'is not a'} released package`, fix)
    }
    const group = names.filter((name) => isMatchedByPatterns(patterns, name))
    // Several packages may each declare the same list in their "groups" setting, so a repeat is no error.
    if (groupsByName.get(group[0] ?? '')?.join() === group.join()) continue
    for (const name of group) {
      if (groupsByName.has(name)) complain(`has ${name} in two groups`, 'Join them into one.')
      groupsByName.set(name, group)
    }
  }
  failIfAny(problems)
  return groupsByName
}

function isMatchedByPatterns(patterns: readonly string[], name: string): boolean {
  const isExcluded = patterns.some((pattern) => pattern.startsWith('!') && matchesNameGlob(pattern.slice(1), name))
  return !isExcluded && patterns.some((pattern) => matchesNameGlob(pattern, name))
}
