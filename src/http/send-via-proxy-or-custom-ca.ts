// Sends a request through a proxy, or with the user's certificates. `fetch` takes those differently on each runtime,
// and on Node 20 not at all, while node:http is the same on all.

import http from 'node:http'
import https from 'node:https'
import { isIP } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { checkServerIdentity, type PeerCertificate } from 'node:tls'
import { gunzipSync } from 'node:zlib'
import type { NetworkSettings } from '../context/proxy-and-certificate-variables.ts'
import { computeOnce } from '../primitives/concurrency-and-lazy-values.ts'
import { Failure, fail } from '../problems/problem.ts'
import { DRIPIP_VERSION } from '../public/placeholder-and-own-version.ts'
import { chooseProxy, getUnbracketedHost, type ProxyServer } from './choose-proxy.ts'
import { ProxyError } from './explain-network-errors.ts'
import { buildTlsTrustOptions, type TlsTrustOptions } from './load-trusted-certificates.ts'
import type { HttpRequest, HttpResponse } from './redirects.ts'

export type HttpRequestSender = (outgoing: HttpRequest, signal: AbortSignal) => Promise<HttpResponse>

export function createProxyAndCertificateAwareSender(settings: NetworkSettings, cwd: string): HttpRequestSender {
  const trust = computeOnce(() => buildTlsTrustOptions(settings, cwd))
  const plainAgent = new http.Agent({ keepAlive: true })
  const secureAgent = computeOnce(() => new https.Agent({ keepAlive: true, ...trust() }))
  const chooseAgent = (url: URL): http.Agent => (isHttps(url) ? secureAgent() : plainAgent)

  return async (outgoing, signal) => {
    const { url } = outgoing
    const proxy = chooseProxy(settings, url)
    if (!proxy) return sendThroughNodeHttp(url, { agent: chooseAgent(url) }, outgoing, signal)
    try {
      if (!isHttps(url) && !isSocksProxy(proxy)) {
        // Plain HTTP is sent to the proxy with the full URL as its path, since many proxies tunnel only to port 443.
        const path = `${url.origin}${url.pathname}${url.search}`
        const headers = { host: url.host, ...buildProxyLoginHeader(proxy) }
        const options = { agent: chooseAgent(proxy.url), path, headers, servername: getTlsServerName(proxy.url) }
        const received = await sendThroughNodeHttp(proxy.url, options, outgoing, signal)
        return received.status === 407 ? failProxyLogin(proxy) : received
      }
      return await sendThroughProxyTunnel(proxy, isHttps(url) ? trust() : {}, outgoing, signal)
    } catch (error) {
      throw error instanceof Failure ? error : new ProxyError(proxy, error)
    }
  }
}

async function sendThroughProxyTunnel(
  proxy: ProxyServer,
  trust: TlsTrustOptions,
  outgoing: HttpRequest,
  signal: AbortSignal,
): Promise<HttpResponse> {
  const agent = await createTunnelAgent(proxy, trust, signal)
  // We check the certificate's name ourselves, or Node would compare an IP-addressed server's with the proxy's name.
  const checkIdentity = (_: string, certificate: PeerCertificate): Error | undefined =>
    checkServerIdentity(getUnbracketedHost(outgoing.url), certificate)
  const identity = trust.rejectUnauthorized === false ? {} : { checkServerIdentity: checkIdentity }
  // We watch for the proxy refusing the tunnel, since the proxy library would pass that off as the server's response.
  const refusal = new Promise<number>((resolve) => {
    agent.on('proxyConnect', ({ statusCode }: { statusCode: number }) => statusCode === 200 || resolve(statusCode))
  })
  const outcome = await Promise.race([
    refusal,
    sendThroughNodeHttp(outgoing.url, { agent, ...trust, ...identity }, outgoing, signal),
  ])
  if (typeof outcome !== 'number') return outcome
  if (outcome === 407) failProxyLogin(proxy)
  throw new Error(`a tunnel was refused with ${outcome}`)
}

/** Each request gets its own HTTP agent, so that aborting it also ends a connection that the proxy never answers. */
async function createTunnelAgent(proxy: ProxyServer, trust: TlsTrustOptions, signal: AbortSignal): Promise<http.Agent> {
  if (!isSocksProxy(proxy)) {
    const { HttpsProxyAgent } = await import('https-proxy-agent')
    // The proxy's password goes in a header and not the URL, since the library prints the URL when DEBUG is set.
    return new HttpsProxyAgent(proxy.url, { ...trust, signal, headers: buildProxyLoginHeader(proxy) })
  }
  const { SocksProxyAgent } = await import('socks-proxy-agent')
  const url = new URL(proxy.url)
  url.username = encodeURIComponent(proxy.login?.user ?? '')
  url.password = encodeURIComponent(proxy.login?.password ?? '')
  return new SocksProxyAgent(url)
}

async function sendThroughNodeHttp(
  server: URL,
  options: https.RequestOptions,
  { method, headers, body, sink }: HttpRequest,
  signal: AbortSignal,
): Promise<HttpResponse> {
  signal.throwIfAborted()
  const bytes = typeof body === 'string' ? Buffer.from(body) : body
  const allHeaders = {
    accept: '*/*',
    'accept-encoding': 'gzip',
    'user-agent': `dripip/${DRIPIP_VERSION}`,
    ...Object.fromEntries(headers),
    ...(bytes && { 'content-length': String(bytes.length) }),
    ...options.headers,
  }
  const call = (isHttps(server) ? https : http).request(server, { ...options, method, headers: allHeaders })
  let abort = (): void => {}
  try {
    return await new Promise<HttpResponse>((resolve, reject) => {
      abort = () => {
        // On abort we reject the promise ourselves, since destroying a request that has no socket yet emits no error.
        reject(signal.reason)
        call.destroy()
      }
      signal.addEventListener('abort', abort)
      call.on('error', reject).on('response', (incoming) => readResponse(incoming, sink).then(resolve, reject))
      call.end(bytes)
    })
  } finally {
    signal.removeEventListener('abort', abort)
  }
}

async function readResponse(incoming: http.IncomingMessage, sink: HttpRequest['sink']): Promise<HttpResponse> {
  const body = await (sink && incoming.statusCode === 200
    ? sink(incoming).then(() => Buffer.alloc(0))
    : buffer(incoming))
  const headers = new Headers()
  for (const [name, values] of Object.entries(incoming.headers)) {
    for (const value of [values ?? []].flat()) headers.append(name, value)
  }
  const isZipped = body.length > 0 && headers.get('content-encoding') === 'gzip'
  return { status: incoming.statusCode ?? 0, headers, body: isZipped ? gunzipSync(body) : body }
}

function buildProxyLoginHeader({ login }: ProxyServer): Record<string, string> {
  if (!login) return {}
  return { 'proxy-authorization': `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}` }
}

function failProxyLogin({ name, url, login }: ProxyServer): never {
  const summary = `The proxy ${url.host} ${login ? 'refused the' : 'wants a'} user and password.`
  const fix = `In ${name}, write them before the host as user:password@, each percent-encoded.`
  fail('invalid_config', summary, fix, { key: name })
}

/** The host name for TLS with an HTTPS proxy. Node would take it from the Host header, which names the final server. */
function getTlsServerName(url: URL): string {
  return isIP(getUnbracketedHost(url)) ? '' : url.hostname
}

function isHttps({ protocol }: URL): boolean {
  return protocol === 'https:'
}

function isSocksProxy({ url }: ProxyServer): boolean {
  return url.protocol.startsWith('socks')
}
