import { once } from 'node:events'
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'

/** Header values by lower-case name. */
export type HeaderMap = Record<string, string | undefined>

export interface RawRequest {
  method: string
  /** The path and query as they were sent, still percent-encoded. */
  target: string
  headers: HeaderMap
  body: Buffer
}

export interface Answer {
  status: number
  headers?: HeaderMap
  /** An object is sent as JSON. */
  body?: Buffer | string | object
}

/** An answer as it came from a server. */
export interface Received extends Answer {
  headers: HeaderMap
  body: Buffer
}

/** `drop` closes the connection without an answer; `hang` leaves it open for ever. */
export type Outcome = Answer | 'drop' | 'hang'

export interface Server {
  url: string
  stop(): Promise<void>
}

/** These describe one connection. Bodies are buffered and may be rewritten, so they are never passed on. */
const FRAMING_HEADERS = ['connection', 'content-length', 'expect', 'keep-alive', 'transfer-encoding']

/** Starts a server on a free loopback port. */
export async function serve(handle: (request: RawRequest) => Promise<Outcome>): Promise<Server> {
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined)
    if (!body) return // The client went away halfway through its request.

    const { method = 'GET', url: target = '/' } = incoming
    const outcome = await handle({ method, target, headers: headersOf(incoming), body }).catch(crashed)
    if (outcome === 'drop') incoming.socket.destroy()
    else if (outcome !== 'hang') respond(response, outcome)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve())
        server.closeAllConnections()
      }),
  }
}

/** Sends one request. Unlike `fetch`, it keeps the Host header, follows no redirect and decodes nothing. */
export function send(origin: string, { method, target, headers, body }: RawRequest): Promise<Received> {
  return new Promise((resolve, reject) => {
    const options = { method, path: target, headers: framed(headers, body), agent: false }
    request(origin, options, (incoming) => {
      const head = { status: incoming.statusCode ?? 502, headers: headersOf(incoming) }
      buffer(incoming).then((body) => resolve({ ...head, body }), reject)
    })
      .on('error', reject)
      .end(body)
  })
}

function respond(response: ServerResponse, { status, headers, body = '' }: Answer): void {
  const isJson = typeof body !== 'string' && !Buffer.isBuffer(body)
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(isJson ? JSON.stringify(body) : body)
  const type = isJson ? { 'content-type': 'application/json; charset=utf-8' } : {}
  response.writeHead(status, framed({ ...type, ...headers }, bytes)).end(bytes)
}

/** A client would retry a bare 500 and hide the mistake in the test, so it is also printed. */
function crashed(error: unknown): Answer {
  console.error(error)
  return { status: 500, body: { message: String(error) } }
}

/** Joins repeated headers with commas. Node's own map would drop a second Authorization, which GitHub refuses. */
function headersOf({ rawHeaders }: IncomingMessage): HeaderMap {
  const headers: HeaderMap = {}
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [rawName = '', value] = rawHeaders.slice(index, index + 2)
    const name = rawName.toLowerCase()
    headers[name] = name in headers ? `${headers[name]}, ${value}` : value
  }
  return headers
}

function framed(headers: HeaderMap, body: Buffer): HeaderMap {
  const kept = Object.entries(headers).filter(
    ([name, value]) => value !== undefined && !FRAMING_HEADERS.includes(name.toLowerCase()),
  )
  return { ...Object.fromEntries(kept), 'content-length': String(body.length) }
}
