import { resolve } from 'node:path'
import { exception } from '../problems/documents.ts'
import { fail, problemsOf } from '../problems/problem.ts'
import type { Exception } from '../public/documents.ts'
import type { Env, Options, Progress } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import { maskProxyVariables, type NetworkSettings, networkSettingsOf } from './network-settings.ts'
import { Secrets } from './secrets.ts'

/** All that a run takes from the process around it. */
export interface Context {
  cwd: string
  env: Env
  /** The proxies and certificates that `env` names. */
  network: NetworkSettings
  /** Others to try, for a server that is out of reach with those. */
  spareNetwork?: (() => NetworkSettings) | undefined
  now: () => Date
  signal: AbortSignal | undefined
  /** For a look that the command can do without: nothing is tried twice. */
  isHurried?: boolean
  withTerminal: Options['withTerminal']
  askOtp: Options['askOtp']
  secrets: Secrets
  warnings: Problem[]
  report: (event: Progress) => void
}

export function createContext(options: Options): Context {
  const env = options.env ?? process.env
  const secrets = new Secrets(env)
  maskProxyVariables(secrets, env)
  return {
    cwd: resolve(options.cwd ?? '.'),
    env,
    network: networkSettingsOf(env),
    now: () => new Date(),
    signal: options.signal,
    withTerminal: options.withTerminal,
    askOtp: options.askOtp,
    secrets,
    warnings: [],
    report(event) {
      try {
        options.onProgress?.({ ...event, text: secrets.mask(event.text) })
      } catch {
        // A listener's fault must not stop a release halfway, or crash the process from a stream's callback.
      }
    },
  }
}

/** Retries and repeated plans meet the same trouble again, and say it once. */
export function warn({ warnings }: Context, ...problems: Problem[]): void {
  for (const problem of problems) {
    if (!warnings.some(({ summary }) => summary === problem.summary)) warnings.push(problem)
  }
}

export function stopIfInterrupted(context: Context): void {
  if (context.signal?.aborted) fail('interrupted', 'The run was interrupted.')
}

let lastTaskId = 0

/**
 * Shows a step for as long as `task` runs. It shows as failed if that throws, or if `isGood` says so. A `title` that is
 * a function is asked again at the end, for a step that may turn into another.
 */
export async function showing<T>(
  context: Context,
  title: string | (() => string),
  task: () => Promise<T>,
  isGood?: (result: T) => boolean,
): Promise<T> {
  const id = ++lastTaskId
  const text = typeof title === 'string' ? () => title : title
  context.report({ type: 'start', id, text: text() })
  try {
    const result = await task()
    context.report({ type: isGood?.(result) === false ? 'failed' : 'done', id, text: text() })
    return result
  } catch (error) {
    context.report({ type: 'failed', id, text: text() })
    throw error
  }
}

/** Runs a command. Whatever happens, the result is a document, and has no secret in it. */
export async function respond<Document>(
  options: Options,
  command: (context: Context) => Promise<Document>,
): Promise<Document | Exception> {
  const context = createContext(options)
  const document = await command(context).catch((error: unknown) => exception(problemsOf(error), context.warnings))
  return context.secrets.maskAll(document)
}
