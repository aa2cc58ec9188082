// Trusted publishing: CI vouches for the run with an identity, which the registry exchanges for a token of one package.
// npm does this by itself at each upload, and says nothing when it fails. An exchange alone publishes nothing.

import { requestedWait } from '../http/request.ts'
import { type JsonObject, objectIn } from '../primitives/objects.ts'
import { cached } from '../primitives/tasks.ts'
import { Failure, messageOf, PassingFailure, problem } from '../problems/problem.ts'
import { type Npm, nameInUrl, type Registry } from './npm.ts'

interface Reply {
  ok: boolean
  status: number
  body: JsonObject
}

export interface Exchange {
  token?: string
  /** The registry's "no". With neither this nor a token, only npm itself can reach the registry. */
  refusal?: { status: number; message: string }
}

/** GitHub's identities last five minutes. */
const REUSED_FOR_MS = 60_000
const identities = new WeakMap<Npm, Map<string, Promise<string | undefined>>>()

/** The token with which this run may write to the package, if it has a trusted publisher. */
export async function exchangeForToken(npm: Npm, registry: Registry): Promise<string | undefined> {
  if (!npm.hasOidc || !(await npm.can('trustedPublishing'))) return undefined
  try {
    const identity = await fetchIdentity(npm, registry)
    return identity && (await exchangeIdentity(npm, registry, identity)).token
  } catch (error) {
    // npm too goes on with the token that it has.
    if (error instanceof PassingFailure && registry.hasToken) return undefined
    throw error
  }
}

/** The run's identity for this registry, which its packages share. Nothing if CI refuses to give one. */
export function fetchIdentity(npm: Npm, registry: Registry): Promise<string | undefined> {
  const known = identities.get(npm) ?? new Map()
  identities.set(npm, known)
  const key = `${registry.url} ${Math.floor(performance.now() / REUSED_FOR_MS)}`
  return cached(known, key, () =>
    askForIdentity(npm, registry).catch((error: unknown) => {
      known.delete(key)
      throw error
    }),
  )
}

async function askForIdentity(npm: Npm, registry: Registry): Promise<string | undefined> {
  const { env, secrets } = npm.context
  if (env.NPM_ID_TOKEN || !URL.canParse(env.ACTIONS_ID_TOKEN_REQUEST_URL ?? '')) return env.NPM_ID_TOKEN
  const url = new URL(env.ACTIONS_ID_TOKEN_REQUEST_URL as string)
  url.searchParams.append('audience', `npm:${new URL(registry.url).hostname}`)
  const value = (await askAboutIdentity(npm, url.href, env.ACTIONS_ID_TOKEN_REQUEST_TOKEN))?.body.value
  if (typeof value !== 'string') return undefined
  secrets.add(value)
  return value
}

export async function exchangeIdentity(npm: Npm, { name, url }: Registry, identity: string): Promise<Exchange> {
  const address = new URL(`/-/npm/v1/oidc/token/exchange/package/${nameInUrl(name)}`, url).href
  const reply = await askAboutIdentity(npm, address, identity, 'POST')
  if (!reply) return {}
  const { token, message, error } = reply.body
  if (!reply.ok) return { refusal: { status: reply.status, message: String(message ?? error ?? '') } }
  if (typeof token !== 'string') throw outage(address, 'its answer held no token')
  npm.context.secrets.add(token)
  return { token }
}

/** One call. An outage is thrown, so that it is tried again and is never taken for a "no". */
export async function askAboutIdentity(
  npm: Npm,
  url: string,
  token?: string,
  method = 'GET',
): Promise<Reply | undefined> {
  const headers = { accept: 'application/json', ...(token && { authorization: `Bearer ${token}` }) }
  try {
    const response = await npm.fetch(url, { method, headers })
    const { ok, status } = response
    if (status >= 500 || [408, 429].includes(status))
      throw outage(url, `it answered ${status}`, requestedWait(npm.context, response.headers))
    return { ok, status, body: objectIn(await response.text()) ?? {} }
  } catch (error) {
    if (error instanceof Failure) throw error
    // With a client certificate, which only npm presents, the decision stays with npm.
    if (npm.needsOwnClient) return undefined
    throw outage(url, messageOf(error))
  }
}

function outage(url: string, what: string, waitMs = 0): PassingFailure {
  const summary = `${new URL(url).host} could not be asked about trusted publishing and provenance: ${what}.`
  return new PassingFailure(problem('registry_failed', summary, 'Run this again when that service is back.'), waitMs)
}
