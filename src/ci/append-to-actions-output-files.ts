import { randomUUID } from 'node:crypto'
import { appendFileSync } from 'node:fs'
import type { Env } from '../public/library-option-types.ts'

/** GitHub drops the whole job summary if it is over 1 MiB. */
const MAX_JOB_SUMMARY_BYTES = 1_000_000

export function writeActionsStepOutputs(env: Env, outputs: Record<string, string>): void {
  if (!env.GITHUB_OUTPUT) return
  const lines = Object.entries(outputs).map(([name, value]) => {
    if (!/[\r\n]/.test(value)) return `${name}=${value}\n`
    const delimiter = randomUUID()
    return `${name}<<${delimiter}\n${value}\n${delimiter}\n`
  })
  appendFileSync(env.GITHUB_OUTPUT, lines.join(''))
}

/** Appends Markdown blocks to the GitHub Actions job summary, as many as fit in its size limit. */
export function appendToActionsJobSummary(env: Env, blocks: readonly string[]): void {
  if (!env.GITHUB_STEP_SUMMARY) return
  let room = MAX_JOB_SUMMARY_BYTES
  const fitting = blocks.filter((block) => {
    room -= Buffer.byteLength(block) + 2
    return room >= 0
  })
  appendFileSync(env.GITHUB_STEP_SUMMARY, `${fitting.join('\n\n')}\n`)
}
