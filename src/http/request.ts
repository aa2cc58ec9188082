import type { Context } from '../context/context.ts'
import { hasNoProxyOrCertificateSettings, type NetworkSettings } from '../context/proxy-and-certificate-variables.ts'
import { FILE_TRANSFER_TIMEOUT_FACTOR, getNetworkTimeoutMs } from '../context/timeouts-and-retries.ts'
import { Failure } from '../problems/problem.ts'
import { explainNetworkError } from './explain-network-errors.ts'
import { followRedirects, type HttpRequest, type HttpResponse } from './redirects.ts'
import type { HttpRequestSender } from './send-via-proxy-or-custom-ca.ts'

export type HttpRequestInit = RequestInit & Pick<HttpRequest, 'sink'>

export function readRetryAfterMs(context: Context, headers: Headers): number {
  const now = context.now().getTime()
  const retryAfter = headers.get('retry-after')
  if (retryAfter) return (/^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - now) || 0
  return headers.get('x-ratelimit-remaining') === '0' ? Number(headers.get('x-ratelimit-reset')) * 1000 - now || 0 : 0
}

/**
 * Works like `fetch`, with a time limit and the user's proxy and certificates. The body is read here, so that a cut-off
 * response is an error and not an empty one. It throws dripip's `Failure` only for a bad network setting.
 */
export async function sendHttpRequest(
  context: Context,
  url: string,
  init: HttpRequestInit = {},
  settings: NetworkSettings = context.network,
): Promise<Response> {
  const { method = 'GET', body: content, sink } = init
  context.report({ type: 'call', text: `${method} ${url}` })
  const isTransfer = content instanceof Uint8Array
  const timeout = AbortSignal.timeout(
    getNetworkTimeoutMs(context) * (isTransfer || sink ? FILE_TRANSFER_TIMEOUT_FACTOR : 1),
  )
  try {
    const signal = context.signal ? AbortSignal.any([context.signal, timeout]) : timeout
    const transport = await chooseTransport(context, settings)
    const send = (outgoing: HttpRequest): Promise<HttpResponse> => transport(outgoing, signal)
    const payload = isTransfer ? content : content?.toString()
    const first = { url: new URL(url), method, headers: new Headers(init.headers), body: payload, sink }
    const { status, headers, body } = await (init.redirect === 'manual' ? send(first) : followRedirects(first, send))
    return new Response(body.byteLength > 0 ? body : null, { status, headers })
  } catch (error) {
    if (error instanceof Failure) throw error
    if (timeout.aborted) throw new Error('no answer in time')
    throw new Error(explainNetworkError((error instanceof Error && error.cause) || error))
  }
}

const transportsBySettings = new WeakMap<NetworkSettings, Promise<HttpRequestSender>>()

/** send-via-proxy-or-custom-ca.ts is imported on demand, since most runs have no proxy and no certificates. */
function chooseTransport({ cwd }: Context, settings: NetworkSettings): HttpRequestSender | Promise<HttpRequestSender> {
  if (hasNoProxyOrCertificateSettings(settings)) return sendThroughFetch
  const transport =
    transportsBySettings.get(settings) ??
    import('./send-via-proxy-or-custom-ca.ts').then(({ createProxyAndCertificateAwareSender }) =>
      createProxyAndCertificateAwareSender(settings, cwd),
    )
  transportsBySettings.set(settings, transport)
  return transport
}

async function sendThroughFetch({ url, sink, ...init }: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
  const response = await fetch(url, { ...init, redirect: 'manual', signal })
  const { status, headers, body } = response
  if (!sink || status !== 200 || !body) return { status, headers, body: new Uint8Array(await response.arrayBuffer()) }
  await sink(body)
  return { status, headers, body: new Uint8Array() }
}
