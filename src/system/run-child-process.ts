import { type SpawnOptions, spawn, spawnSync } from 'node:child_process'
import type { Readable } from 'node:stream'
import { type Context, stopIfInterrupted } from '../context/context.ts'
import { quoteForShell } from '../primitives/text.ts'
import { getSystemErrorCode } from '../problems/problem.ts'
import type { Env } from '../public/library-option-types.ts'
import { findExecutable, type SpawnCommand, wrapIfWindowsBatchFile } from './path-lookup-and-windows-cmd.ts'

/** A child process's default time limit. It is long, since it only has to end a hang: network calls set their own. */
const DEFAULT_TIME_LIMIT_MS = 3_600_000
/** How long we wait for an ended process's pipes to close. A child of that process can keep them open. */
const PIPE_CLOSE_WAIT_MS = 1000

export interface ProcessOptions {
  cwd: string
  /** Variables to add to the child process's environment. A value of `undefined` removes the variable. */
  env?: Env
  /** The process's stdin. If `input` is a stream, stdin stays open until that stream ends. */
  input?: string | Readable
  /** This callback gets each line of stdout as it comes, and the result's `stdout` is then empty. */
  onLine?: (line: string) => void
  timeLimitMs?: number
  /** Where the child's output goes: the result, our progress lines (`shown`), or the terminal for prompts. */
  output?: 'captured' | 'shown' | 'terminal'
  /** Kills the process's children along with it. Set this for a launcher, whose child would otherwise keep running. */
  killsChildren?: boolean
  /** Runs the process synchronously. That avoids loading Node's streams, which takes longer than a quick git call. */
  isBlocking?: boolean
}

export interface ProcessResult {
  ok: boolean
  timedOut: boolean
  stdout: Buffer
  /** Secrets are masked in stderr, but not in stdout. */
  stderr: string
}

/** Every process that dripip starts goes through this function. Returns undefined when the program is not installed. */
export async function runProcess(
  context: Context,
  name: string,
  args: string[],
  options: ProcessOptions,
): Promise<ProcessResult | undefined> {
  stopIfInterrupted(context)
  const env = { ...context.env, ...options.env }
  const executable = findExecutable(name, env)
  if (!executable) return undefined
  context.report({ type: 'call', text: [name, ...args].map(quoteForShell).join(' ') })

  const launch = wrapIfWindowsBatchFile(executable, args, env)
  const settings = {
    cwd: options.cwd,
    env: Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined)),
    windowsVerbatimArguments: launch.windowsVerbatimArguments,
  }
  const result = options.isBlocking
    ? runProcessSync(launch, settings, options)
    : await runProcessAsync(context, launch, settings, options)
  stopIfInterrupted(context)
  return { ...result, stderr: context.secrets.mask(result.stderr) }
}

function runProcessSync(
  { file, args }: SpawnCommand,
  settings: SpawnOptions,
  { input, timeLimitMs = DEFAULT_TIME_LIMIT_MS }: ProcessOptions,
): ProcessResult {
  const limits = { timeout: timeLimitMs, killSignal: 'SIGKILL', maxBuffer: Number.MAX_SAFE_INTEGER } as const
  const spawnOptions = { ...settings, ...limits, input: input as string | undefined }
  const { status, stdout, stderr, error } = spawnSync(file, args, spawnOptions)
  if (error && !stdout) throw error
  return { ok: status === 0, timedOut: getSystemErrorCode(error) === 'ETIMEDOUT', stdout, stderr: stderr.toString() }
}

async function runProcessAsync(
  context: Context,
  { file, args }: SpawnCommand,
  settings: SpawnOptions,
  options: ProcessOptions,
): Promise<ProcessResult> {
  const hasOwnGroup = options.killsChildren && process.platform !== 'win32'
  const child = spawn(file, args, {
    ...settings,
    // The process's prompts go to our stderr, since stdout is kept for results.
    stdio: options.output === 'terminal' ? [0, 2, 'pipe'] : [options.input ? 'pipe' : 'ignore', 'pipe', 'pipe'],
    detached: hasOwnGroup,
  })
  const kill = (signal: NodeJS.Signals): boolean =>
    hasOwnGroup && child.pid && child.exitCode === null && !child.signalCode
      ? process.kill(-child.pid, signal)
      : child.kill(signal)
  // Errors on stdin are ignored, since a process may end without reading it. Its exit code tells if that was a fault.
  const stdin = child.stdin?.on('error', () => {})
  if (stdin && typeof options.input === 'object') options.input.pipe(stdin)
  else stdin?.end(options.input)
  const show = options.output === 'shown' ? (text: string): void => context.report({ type: 'output', text }) : undefined
  const stdout = collectOrForwardOutput(child.stdout, options.onLine ?? show)
  const stderr = collectOrForwardOutput(child.stderr, show)

  let timedOut = false
  let timer = setTimeout(() => {
    timedOut = true
    kill('SIGKILL')
  }, options.timeLimitMs ?? DEFAULT_TIME_LIMIT_MS)
  const interrupt = (): boolean => kill('SIGTERM')
  context.signal?.addEventListener('abort', interrupt)
  try {
    const code = await new Promise<number | null>((resolve, reject) => {
      child.on('error', reject).on('close', resolve)
      child.on('exit', (exitCode) => {
        // After a success we read captured output to its end. Otherwise we wait only briefly: a child may hold the
        // pipes.
        if (exitCode === 0 && options.output !== 'shown') return
        clearTimeout(timer)
        timer = setTimeout(resolve, PIPE_CLOSE_WAIT_MS, exitCode)
      })
    })
    return { ok: code === 0, timedOut, stdout: stdout(), stderr: stderr().toString() }
  } finally {
    clearTimeout(timer)
    context.signal?.removeEventListener('abort', interrupt)
    for (const stream of [child.stdout, child.stderr]) stream?.destroy()
  }
}

type CollectedOutputGetter = () => Buffer

function collectOrForwardOutput(stream: Readable | null, onLine: ProcessOptions['onLine']): CollectedOutputGetter {
  if (onLine) return forwardLines(stream, onLine)
  const chunks: Buffer[] = []
  stream?.on('data', (chunk: Buffer) => chunks.push(chunk))
  return () => Buffer.concat(chunks)
}

/** Only whole lines are forwarded, since a secret that is split across two pieces would not be masked. */
function forwardLines(stream: Readable | null, onLine: (line: string) => void): CollectedOutputGetter {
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
