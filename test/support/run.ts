import { spawn } from 'node:child_process'

/** A whole environment. Nothing is inherited, and an undefined value leaves the variable out. */
export type Env = Record<string, string | undefined>

export interface RunOptions {
  cwd: string
  env: Env
  input?: string
}

export interface RunResult {
  code: number | null
  signal: NodeJS.Signals | null
  stdout: string
  stderr: string
}

export type Running = Promise<RunResult> & {
  pid: number | undefined
  /** Signals the process and all that it started, as a terminal or a CI runner does. The default is SIGTERM. */
  kill(signal?: NodeJS.Signals): void
}

/** Starts a process in a group of its own, with no terminal. Rejects only when it cannot be started. */
export function run(command: string, args: string[], { cwd, env, input }: RunOptions): Running {
  const child = spawn(command, args, { cwd, env, detached: true })
  const output = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text
    })
  }
  // A process may exit without reading its input.
  child.stdin.on('error', () => {}).end(input)

  let closed = false
  const result = new Promise<RunResult>((resolve, reject) => {
    child.on('error', reject)
    child.on('close', (code, signal) => {
      closed = true
      resolve({ code, signal, ...output })
    })
  })

  function kill(signal: NodeJS.Signals = 'SIGTERM'): void {
    // Once the process is gone, its id may belong to another.
    if (closed || child.pid === undefined) return
    try {
      process.kill(-child.pid, signal)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error
    }
  }

  return Object.assign(result, { pid: child.pid, kill })
}

/** Runs a command that has to succeed, and returns its trimmed stdout. */
export async function outputOf(command: string, args: string[], options: RunOptions): Promise<string> {
  const { code, signal, stdout, stderr } = await run(command, args, options)
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${code ?? signal}\n${stdout}${stderr}`)
  return stdout.trim()
}
