import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Env, run } from '../../test/support/run.ts'

const GNU_TIME = '/usr/bin/time'

/** One tool, set up for one job. */
export interface Entrant {
  name: string
  command: string[]
  cwd: string
  env: Env
  /** Untimed. Makes the next run have work to do. */
  prepare?: () => Promise<void>
  /** Untimed. Whether the run got the right version. */
  isRight: (output: string) => boolean | Promise<boolean>
}

export interface Figures {
  name: string
  ms: number
  /** Of the largest single process. Nothing without GNU time. */
  megabytes: number | undefined
}

export async function runOnce(
  { name, command, cwd, env, prepare, isRight }: Entrant,
  prefix: string[] = [],
): Promise<number> {
  await prepare?.()
  const [program = '', ...args] = [...prefix, ...command]
  const start = performance.now()
  const { code, stdout, stderr } = await run(program, args, { cwd, env })
  const ms = performance.now() - start
  if (code !== 0 || !(await isRight(stdout)))
    throw new Error(`${name} went wrong:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`)
  return ms
}

/** Also warms the caches. A child of ours would inherit our own peak, so GNU time stands between. */
async function peakOf(entrant: Entrant): Promise<number | undefined> {
  const file = join(entrant.cwd, '.git/peak')
  const canMeasure = process.platform === 'linux' && existsSync(GNU_TIME)
  await runOnce(entrant, canMeasure ? [GNU_TIME, '--format=%M', `--output=${file}`] : [])
  return canMeasure ? Number(readFileSync(file, 'utf8')) / 1024 : undefined
}

/** Runs the entrants in turns, so that a busy moment costs them all alike, and gives each one's median. */
export async function race(entrants: readonly Entrant[], rounds: number): Promise<Figures[]> {
  const results = []
  for (const entrant of entrants) results.push({ entrant, megabytes: await peakOf(entrant), times: [] as number[] })
  for (let round = 0; round < rounds; round++) {
    for (const { entrant, times } of results) times.push(await runOnce(entrant))
  }
  const median = (times: number[]): number => times.toSorted((a, b) => a - b)[Math.floor(times.length / 2)] ?? 0
  return results.map(({ entrant, megabytes, times }) => ({ name: entrant.name, ms: median(times), megabytes }))
}
