import { getOrCreate } from '../primitives/collections.ts'
import { formatShortList } from '../primitives/text.ts'
import type { Problem } from '../public/problem.ts'
import { SUMMARY_TEMPLATES_BY_DETAILS } from './problem.ts'

/** Similar errors or warnings are merged into one only from this many, since two are still easy to read separately. */
const MIN_PROBLEMS_TO_MERGE = 3
const MAX_LISTED_IN_MERGED_PROBLEM = 40

/** Merges problems that differ only in values, such as a package's name, into the first, which lists the rest. */
export function mergeSimilarProblems(problems: readonly Problem[]): Problem[] {
  const byCause = new Map<string, Problem[]>()
  for (const problem of problems) {
    const cause = `${problem.code} ${SUMMARY_TEMPLATES_BY_DETAILS.get(problem.details)?.wording ?? problem.summary}`
    getOrCreate(byCause, cause, () => []).push(problem)
  }
  return [...byCause.values()].flatMap((alike) =>
    alike.length < MIN_PROBLEMS_TO_MERGE ? alike : mergeIntoOneProblem(alike),
  )
}

function mergeIntoOneProblem(alike: Problem[]): Problem {
  const [{ tree: _, ...first }, ...others] = alike as [Problem, ...Problem[]]
  const values = alike.map((problem) => SUMMARY_TEMPLATES_BY_DETAILS.get(problem.details)?.values ?? [])
  const varies = values[0]?.map((value, index) => values.some((other) => other[index] !== value)) ?? []
  const differences = values.slice(1).map((own) => {
    const [main, ...more] = new Set(own.filter((_value, index) => varies[index]))
    return more.length > 0 ? `${main} (${more.join(', ')})` : main
  })
  if (!varies.includes(true)) return first
  const isOneFix = others.every(({ fix }) => fix === first.fix)
  return {
    ...first,
    summary: `${first.summary} The same goes for ${others.length} more: ${formatShortList(differences.map(String), MAX_LISTED_IN_MERGED_PROBLEM)}.`,
    ...(!isOneFix && { fix: `${first.fix}\n  Do likewise for the others. --json has each one's own fix.` }),
    details: { ...first.details, alike: alike.map(({ summary, fix, details }) => ({ summary, fix, details })) },
  }
}
