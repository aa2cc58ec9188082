import { setTimeout as delay } from 'node:timers/promises'
import { type Context, stopIfInterrupted } from './context.ts'
import { reasonOf } from './network-errors.ts'
import { type NetworkSettings, suitsFetch } from './network-settings.ts'
import { Failure, PassingFailure } from './problem.ts'
import { followRedirects, type Outgoing, type Received } from './redirects.ts'
import type { Transport } from './transport.ts'

const ATTEMPTS = 5
/** A longer wait is better spent outside the job, since running again finishes the release. */
const LONGEST_WAIT_MS = 5 * 60_000
/** Uploads and clones may take this many times as long as other calls. */
export const TRANSFER_FACTOR = 10

function milliseconds(value: string | undefined, fallback: number): number {
  return value && /^\d{1,8}$/.test(value) ? Number(value) : fallback
}

export function timeLimitMs({ env }: Context): number {
  return milliseconds(env.DRIPIP_TIMEOUT_MS, 60_000)
}

export function firstDelayMs({ env }: Context): number {
  return milliseconds(env.DRIPIP_RETRY_DELAY_MS, 1000)
}

export async function sleep(context: Context, ms: number): Promise<void> {
  await delay(ms, undefined, { signal: context.signal }).catch(() => stopIfInterrupted(context))
}

/**
 * Repeats `task` after each passing failure. Adapters never retry: a write that was answered with an error may
 * still have been stored, so a task looks at its target again before it writes again.
 */
export async function retrying<T>(context: Context, task: (attempt: number) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await task(attempt)
    } catch (error) {
      stopIfInterrupted(context)
      const isLast = attempt === ATTEMPTS || context.isHurried
      if (!(error instanceof PassingFailure) || isLast || error.retryAfterMs > LONGEST_WAIT_MS) throw error
      const backoff = firstDelayMs(context) * 2 ** (attempt - 1)
      const wait = Math.max(error.retryAfterMs, backoff * (0.75 + Math.random() / 2))
      context.report({ type: 'note', text: `${error.message} Trying again in ${Math.ceil(wait / 1000)} s.` })
      await sleep(context, wait)
    }
  }
}

/** A write can be stored and still be answered with an error, so only `isStored` can call it failed. */
export function writing<T>(
  context: Context,
  write: () => Promise<T>,
  isStored: () => Promise<boolean>,
): Promise<T | undefined> {
  return retrying(context, async () => {
    try {
      return await write()
    } catch (error) {
      if (!(await isStored().catch(() => false))) throw error
      return undefined
    }
  })
}

/** How long a server asked us to wait, in milliseconds. */
export function requestedWait(context: Context, header: (name: string) => string | null | undefined): number {
  const now = context.now().getTime()
  const retryAfter = header('retry-after')
  if (retryAfter) return (/^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - now) || 0
  return header('x-ratelimit-remaining') === '0' ? Number(header('x-ratelimit-reset')) * 1000 - now || 0 : 0
}

/**
 * `fetch` with a time limit, by way of the proxy and certificates of `settings`. The body is read here, so that a
 * cut-off answer is an error and not an empty one. Throws a `Failure` only for a setting that the user must mend.
 */
export async function request(
  context: Context,
  url: string,
  init: RequestInit = {},
  settings: NetworkSettings = context.network,
): Promise<Response> {
  const { method = 'GET', body: content } = init
  context.report({ type: 'call', text: `${method} ${url}` })
  const isTransfer = content instanceof Uint8Array
  const timeout = AbortSignal.timeout(timeLimitMs(context) * (isTransfer ? TRANSFER_FACTOR : 1))
  try {
    const signal = context.signal ? AbortSignal.any([context.signal, timeout]) : timeout
    const transport = await transportFor(context, settings)
    const send = (outgoing: Outgoing): Promise<Received> => transport(outgoing, signal)
    const payload = isTransfer ? content : content?.toString()
    const first = { url: new URL(url), method, headers: new Headers(init.headers), body: payload }
    const { status, headers, body } = await (init.redirect === 'manual' ? send(first) : followRedirects(first, send))
    return new Response(body.byteLength > 0 ? body : null, { status, headers })
  } catch (error) {
    if (error instanceof Failure) throw error
    throw new Error(timeout.aborted ? 'no answer in time' : reasonOf((error instanceof Error && error.cause) || error))
  }
}

const transports = new WeakMap<NetworkSettings, Promise<Transport>>()

/** A run with no proxy and no certificates loads none of the code for them. */
function transportFor({ cwd }: Context, settings: NetworkSettings): Transport | Promise<Transport> {
  if (suitsFetch(settings)) return viaFetch
  const transport =
    transports.get(settings) ?? import('./transport.ts').then(({ createTransport }) => createTransport(settings, cwd))
  transports.set(settings, transport)
  return transport
}

async function viaFetch({ url, ...init }: Outgoing, signal: AbortSignal): Promise<Received> {
  const response = await fetch(url, { ...init, redirect: 'manual', signal })
  return { status: response.status, headers: response.headers, body: new Uint8Array(await response.arrayBuffer()) }
}
