import { type Answer, type HeaderMap, type Outcome, type RawRequest, type Received, send, serve } from './http.ts'

export type { Answer }

export interface SeenRequest {
  method: string
  /** Decoded, with the query: `/@acme/widget?write=true`. */
  path: string
  headers: HeaderMap
  body: Buffer
}

/** Sends the request on to the real server. A header set to undefined is removed. */
export type Forward = (changes?: { headers?: HeaderMap }) => Promise<Received>
export type Matcher = (request: SeenRequest) => boolean
export type Action = (request: SeenRequest, forward: Forward) => Promise<Outcome>

export interface Rule {
  when: Matcher
  /** How many requests the rule takes before it is spent. The default is all of them. */
  times?: number
  act: Action
}

export interface RuleHandle {
  /** How many requests the rule has taken so far. */
  readonly hits: number
}

export interface FaultProxy {
  url: string
  /** Every request so far, in order of arrival. */
  requests: SeenRequest[]
  /** The first rule that matches and is not spent decides; with none, the request is forwarded. */
  add(rule: Rule): RuleHandle
  /** Removes the rules. The record of requests stays. */
  clear(): void
  stop(): Promise<void>
}

/** Asks for the whole body, neither compressed nor replaced by a 304, so that a rule can rewrite it. */
const PLAIN_BODY: HeaderMap = {
  'accept-encoding': 'identity',
  'if-none-match': undefined,
  'if-modified-since': undefined,
}

/** Starts a proxy that records every request and lets a test decide the fate of some. */
export async function startProxy(upstreamUrl: string): Promise<FaultProxy> {
  const requests: SeenRequest[] = []
  let rules: (Rule & { hits: number })[] = []

  async function handle(raw: RawRequest): Promise<Outcome> {
    const request = { method: raw.method, path: decodeURIComponent(raw.target), headers: raw.headers, body: raw.body }
    requests.push(request)

    // Host is kept, so the URLs in an answer lead back here.
    const forward: Forward = (changes) =>
      send(upstreamUrl, { ...raw, headers: { ...raw.headers, ...PLAIN_BODY, ...changes?.headers } })

    const rule = rules.find(({ hits, times = Infinity, when }) => hits < times && when(request))
    if (!rule) return forward().catch(() => 'drop')
    rule.hits += 1
    return rule.act(request, forward)
  }

  return {
    ...(await serve(handle)),
    requests,
    add(rule) {
      const counted = { ...rule, hits: 0 }
      rules.push(counted)
      return counted
    },
    clear() {
      rules = []
    },
  }
}
