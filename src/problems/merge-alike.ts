// One cause gives one message, however many members of a monorepo it strikes.

import { cached } from '../primitives/tasks.ts'
import { listSome } from '../primitives/text.ts'
import type { Problem } from '../public/problem.ts'

/** Two read well side by side. */
const FEWEST_MERGED = 3
const MOST_LISTED = 40

/** The summary without the words that single one case out: names, paths, versions and shas. */
function causeOf({ code, summary, details: { name } }: Problem): string {
  const isParticular = (word: string): boolean => /[\d@/]|^[a-f]{7}\W*$/.test(word) || bare(word) === name
  return [code, ...summary.split(' ').map((word) => (isParticular(word) ? '…' : word))].join(' ')
}

function bare(word: string): string {
  return word.replace(/^[("]+|('s)?[)",.:]*$/g, '')
}

/** Problems that differ only in their particulars become the first of them, with a list of the others' particulars. */
export function mergeAlike(problems: readonly Problem[]): Problem[] {
  const byCause = new Map<string, Problem[]>()
  for (const problem of problems) cached(byCause, causeOf(problem), () => []).push(problem)
  return [...byCause.values()].flatMap((alike) => (alike.length < FEWEST_MERGED ? alike : merged(alike)))
}

function merged(alike: Problem[]): Problem {
  const [{ tree: _, ...first }, ...others] = alike as [Problem, ...Problem[]]
  const words = alike.map(({ summary }) => summary.split(' ').map(bare))
  const varies = words[0]?.map((word, index) => words.some((other) => other[index] !== word)) ?? []
  const particulars = words.slice(1).map((own) => {
    const [subject, ...more] = new Set(own.filter((_word, index) => varies[index]))
    return more.length > 0 ? `${subject} (${more.join(', ')})` : subject
  })
  if (!varies.includes(true)) return first
  const isOneFix = others.every(({ fix }) => fix === first.fix)
  return {
    ...first,
    summary: `${first.summary} The same goes for ${others.length} more: ${listSome(particulars.map(String), MOST_LISTED)}.`,
    ...(!isOneFix && { fix: `${first.fix}\n  Do likewise for the others. --json has each one's own mend.` }),
    details: { ...first.details, alike: alike.map(({ summary, fix, details }) => ({ summary, fix, details })) },
  }
}
