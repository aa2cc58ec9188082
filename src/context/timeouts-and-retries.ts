// Time limits and retries for calls to git remotes, npm registries and git hosts such as GitHub.

import { setTimeout as delay } from 'node:timers/promises'
import { RetryableFailure } from '../problems/problem.ts'
import { type Context, stopIfInterrupted } from './context.ts'

const MAX_ATTEMPTS = 5

/** If a server asks for a longer wait, the command fails instead. Running it again later finishes the release. */
const MAX_RETRY_AFTER_MS = 5 * 60_000

/** Uploads and clones may take this many times as long as other calls. */
export const FILE_TRANSFER_TIMEOUT_FACTOR = 10

function parseMilliseconds(value: string | undefined, fallback: number): number {
  return value && /^\d{1,8}$/.test(value) ? Number(value) : fallback
}

export function getNetworkTimeoutMs({ env }: Context): number {
  return parseMilliseconds(env.DRIPIP_TIMEOUT_MS, 60_000)
}

export function getFirstRetryDelayMs({ env }: Context): number {
  return parseMilliseconds(env.DRIPIP_RETRY_DELAY_MS, 1000)
}

export async function sleep(context: Context, ms: number): Promise<void> {
  await delay(ms, undefined, { signal: context.signal }).catch(() => stopIfInterrupted(context))
}

/**
 * Repeats `task` after each `RetryableFailure`. A write that got an error may still have been stored, so `task` must
 * check before it writes again. For that reason the clients for git, npm and git hosts never retry by themselves.
 */
export async function runWithRetries<T>(context: Context, task: (attempt: number) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await task(attempt)
    } catch (error) {
      stopIfInterrupted(context)
      const isLast = attempt === MAX_ATTEMPTS || context.skipsRetries
      if (!(error instanceof RetryableFailure) || isLast || error.retryAfterMs > MAX_RETRY_AFTER_MS) throw error
      const backoff = getFirstRetryDelayMs(context) * 2 ** (attempt - 1)
      const wait = Math.max(error.retryAfterMs, backoff * (0.75 + Math.random() / 2))
      context.report({ type: 'note', text: `${error.message} Trying again in ${Math.ceil(wait / 1000)} s.` })
      await sleep(context, wait)
    }
  }
}

/** Retries a write, unless the `isStored` callback finds that the server saved it despite answering with an error. */
export function retryWriteUnlessStored<T>(
  context: Context,
  write: () => Promise<T>,
  isStored: () => Promise<boolean>,
): Promise<T | undefined> {
  return runWithRetries(context, async () => {
    try {
      return await write()
    } catch (error) {
      if (!(await isStored().catch(() => false))) throw error
      return undefined
    }
  })
}
