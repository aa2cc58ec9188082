import { resolve } from 'node:path'
import { createExceptionDocument } from '../problems/create-result-documents.ts'
import { convertErrorToProblems, fail } from '../problems/problem.ts'
import type { Env, Options, Progress } from '../public/library-option-types.ts'
import type { Problem } from '../public/problem.ts'
import type { Exception } from '../public/release-documents.ts'
import { SecretMasker } from './collect-and-mask-secrets.ts'
import {
  type NetworkSettings,
  readProxyAndCertificateVariables,
  registerProxyPasswordsFromEnv,
} from './proxy-and-certificate-variables.ts'

/** Everything that a command takes from its process, such as the folder and the environment. */
export interface Context {
  cwd: string
  env: Env
  /** The HTTP proxies and certificates that environment variables such as https_proxy name. */
  network: NetworkSettings
  /** Returns the proxies and certificates in npm's config, to try when the environment's cannot reach a server. */
  fallbackNetwork?: (() => NetworkSettings) | undefined
  now: () => Date
  signal: AbortSignal | undefined
  /** Turns retries off. Set it for a request that the command can do without, so that a failure costs no waiting. */
  skipsRetries?: boolean
  withTerminal: Options['withTerminal']
  askOtp: Options['askOtp']
  secrets: SecretMasker
  warnings: Problem[]
  report: (event: Progress) => void
}

export function createContext(options: Options): Context {
  const env = options.env ?? process.env
  const secrets = new SecretMasker(env)
  registerProxyPasswordsFromEnv(secrets, env)
  return {
    cwd: resolve(options.cwd ?? '.'),
    env,
    network: readProxyAndCertificateVariables(env),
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
        // An error in the library user's progress callback is ignored, so that it cannot stop a release or crash us.
      }
    },
  }
}

/** Adds warnings to the command's result. Duplicates are dropped, since a retry meets the same problem again. */
export function warn({ warnings }: Context, ...problems: Problem[]): void {
  for (const problem of problems) {
    if (!warnings.some(({ summary }) => summary === problem.summary)) warnings.push(problem)
  }
}

export function stopIfInterrupted(context: Context): void {
  if (context.signal?.aborted) fail('interrupted', 'The run was interrupted.')
}

let lastProgressStepId = 0

/**
 * Reports a step as running until `task` ends, and as failed if `task` throws or `isGood` returns false. Pass a
 * function as `title` if the title may change by the end.
 */
export async function runWithProgress<T>(
  context: Context,
  title: string | (() => string),
  task: () => Promise<T>,
  isGood?: (result: T) => boolean,
): Promise<T> {
  const id = ++lastProgressStepId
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

/** Runs a command with fresh state. A thrown error is returned as a failure result, and secrets in it are masked. */
export async function runInNewContext<Document>(
  options: Options,
  command: (context: Context) => Promise<Document>,
): Promise<Document | Exception> {
  const context = createContext(options)
  const document = await command(context).catch((error: unknown) =>
    createExceptionDocument(convertErrorToProblems(error), context.warnings),
  )
  return context.secrets.maskAll(document)
}
