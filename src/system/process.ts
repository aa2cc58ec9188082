import { type SpawnOptions, spawn, spawnSync } from 'node:child_process'
import type { Readable } from 'node:stream'
import { type Context, stopIfInterrupted } from '../context/context.ts'
import { shellWord } from '../primitives/text.ts'
import { errnoOf } from '../problems/problem.ts'
import type { Env } from '../public/options.ts'
import { findExecutable, type Launch, launchOf } from './executable.ts'

/** For work that is not a network call. It only has to end a hang. */
const HOUR_MS = 3_600_000
/** How long a process that has ended may leave its pipes open through a child of its own. */
const LINGER_MS = 1000

export interface RunOptions {
  cwd: string
  /** Added to the run's environment. `undefined` removes a variable. */
  env?: Env
  /** A stream feeds the process for as long as it stays open. */
  input?: string | Readable
  /** Gets each line of stdout as it comes, in place of the result. */
  onLine?: (line: string) => void
  timeLimitMs?: number
  /** `shown` reports each line as progress. `terminal` lets the process ask the user. */
  output?: 'captured' | 'shown' | 'terminal'
  /** For a launcher whose child does the work, and would go on working if only the launcher were killed. */
  killsChildren?: boolean
  /** Holds up all else until it ends, and so needs no streams. Loading those takes longer than a quick git call. */
  isBlocking?: boolean
}

export interface Ran {
  ok: boolean
  timedOut: boolean
  stdout: Buffer
  /** With secrets masked. */
  stderr: string
}

/** The one place that starts a process. Gives `undefined` when the command is not installed. */
export async function run(
  context: Context,
  name: string,
  args: string[],
  options: RunOptions,
): Promise<Ran | undefined> {
  stopIfInterrupted(context)
  const env = { ...context.env, ...options.env }
  const executable = findExecutable(name, env)
  if (!executable) return undefined
  context.report({ type: 'call', text: [name, ...args].map(shellWord).join(' ') })

  const launch = launchOf(executable, args, env)
  const settings = {
    cwd: options.cwd,
    env: Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined)),
    windowsVerbatimArguments: launch.windowsVerbatimArguments,
  }
  const result = options.isBlocking
    ? runBlocking(launch, settings, options)
    : await runBeside(context, launch, settings, options)
  stopIfInterrupted(context)
  return { ...result, stderr: context.secrets.mask(result.stderr) }
}

function runBlocking(
  { file, args }: Launch,
  settings: SpawnOptions,
  { input, timeLimitMs = HOUR_MS }: RunOptions,
): Ran {
  const limits = { timeout: timeLimitMs, killSignal: 'SIGKILL', maxBuffer: Number.MAX_SAFE_INTEGER } as const
  const { status, stdout, stderr, error } = spawnSync(file, args, {
    ...settings,
    ...limits,
    input: input as string | undefined,
  })
  if (error && !stdout) throw error
  return { ok: status === 0, timedOut: errnoOf(error) === 'ETIMEDOUT', stdout, stderr: stderr.toString() }
}

async function runBeside(
  context: Context,
  { file, args }: Launch,
  settings: SpawnOptions,
  options: RunOptions,
): Promise<Ran> {
  const hasOwnGroup = options.killsChildren && process.platform !== 'win32'
  const child = spawn(file, args, {
    ...settings,
    // A question goes to our stderr, since stdout is kept for results.
    stdio: options.output === 'terminal' ? [0, 2, 'pipe'] : [options.input ? 'pipe' : 'ignore', 'pipe', 'pipe'],
    detached: hasOwnGroup,
  })
  const kill = (signal: NodeJS.Signals): boolean =>
    hasOwnGroup && child.pid && child.exitCode === null && !child.signalCode
      ? process.kill(-child.pid, signal)
      : child.kill(signal)
  // A process may end without reading its input. Its exit code tells whether that was a fault.
  const stdin = child.stdin?.on('error', () => {})
  if (stdin && typeof options.input === 'object') options.input.pipe(stdin)
  else stdin?.end(options.input)
  const show = options.output === 'shown' ? (text: string): void => context.report({ type: 'output', text }) : undefined
  const [stdout, stderr] = [read(child.stdout, options.onLine ?? show), read(child.stderr, show)]

  let timedOut = false
  let timer = setTimeout(() => {
    timedOut = true
    kill('SIGKILL')
  }, options.timeLimitMs ?? HOUR_MS)
  const interrupt = (): boolean => kill('SIGTERM')
  context.signal?.addEventListener('abort', interrupt)
  try {
    const code = await new Promise<number | null>((resolve, reject) => {
      child.on('error', reject).on('close', resolve)
      child.on('exit', (exitCode) => {
        // Captured output must be read to its end, however long that takes.
        if (exitCode === 0 && options.output !== 'shown') return
        clearTimeout(timer)
        timer = setTimeout(resolve, LINGER_MS, exitCode)
      })
    })
    return { ok: code === 0, timedOut, stdout: stdout(), stderr: stderr().toString() }
  } finally {
    clearTimeout(timer)
    context.signal?.removeEventListener('abort', interrupt)
    for (const stream of [child.stdout, child.stderr]) stream?.destroy()
  }
}

type Drain = () => Buffer

function read(stream: Readable | null, onLine: RunOptions['onLine']): Drain {
  if (onLine) return passLines(stream, onLine)
  const chunks: Buffer[] = []
  stream?.on('data', (chunk: Buffer) => chunks.push(chunk))
  return () => Buffer.concat(chunks)
}

/** Whole lines only, so that no secret is split across two reports and missed by the mask. */
function passLines(stream: Readable | null, onLine: (line: string) => void): Drain {
  let partial = ''
  stream?.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = chunk.split('\n')
    lines[0] = partial + lines[0]
    partial = lines.pop() ?? ''
    for (const line of lines) onLine(line)
  })
  return () => {
    if (partial) onLine(partial)
    return Buffer.alloc(0)
  }
}
