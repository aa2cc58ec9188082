// One cause gives one message, however many members of a monorepo it strikes.

import { cached } from '../primitives/tasks.ts'
import { listSome } from '../primitives/text.ts'
import type { Problem } from '../public/problem.ts'
import { PHRASES } from './problem.ts'

/** Two read well side by side. */
const FEWEST_MERGED = 3
const MOST_LISTED = 40

/** Problems that differ only in their particulars become the first of them, with a list of the others' particulars. */
export function mergeAlike(problems: readonly Problem[]): Problem[] {
  const byCause = new Map<string, Problem[]>()
  for (const problem of problems) {
    const cause = `${problem.code} ${PHRASES.get(problem.details)?.wording ?? problem.summary}`
    cached(byCause, cause, () => []).push(problem)
  }
  return [...byCause.values()].flatMap((alike) => (alike.length < FEWEST_MERGED ? alike : merged(alike)))
}

function merged(alike: Problem[]): Problem {
  const [{ tree: _, ...first }, ...others] = alike as [Problem, ...Problem[]]
  const values = alike.map((problem) => PHRASES.get(problem.details)?.values ?? [])
  const varies = values[0]?.map((value, index) => values.some((other) => other[index] !== value)) ?? []
  const differences = values.slice(1).map((own) => {
    const [subject, ...more] = new Set(own.filter((_value, index) => varies[index]))
    return more.length > 0 ? `${subject} (${more.join(', ')})` : subject
  })
  if (!varies.includes(true)) return first
  const isOneFix = others.every(({ fix }) => fix === first.fix)
  return {
    ...first,
    summary: `${first.summary} The same goes for ${others.length} more: ${listSome(differences.map(String), MOST_LISTED)}.`,
    ...(!isOneFix && { fix: `${first.fix}\n  Do likewise for the others. --json has each one's own fix.` }),
    details: { ...first.details, alike: alike.map(({ summary, fix, details }) => ({ summary, fix, details })) },
  }
}
