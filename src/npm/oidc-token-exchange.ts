// In trusted publishing, CI gives the run an OIDC identity, which the registry exchanges for a token for one package.
// npm does this at each upload, and is silent when it fails. The exchange itself publishes nothing.

import { readRetryAfterMs } from '../http/request.ts'
import { getOrCreate } from '../primitives/collections.ts'
import { type JsonObject, parseJsonObject } from '../primitives/objects.ts'
import { createProblem, Failure, getErrorMessage, RetryableFailure } from '../problems/problem.ts'
import { encodePackageName, type Npm, type PackageRegistry } from './run-npm-and-resolve-registry.ts'

interface OidcResponse {
  ok: boolean
  status: number
  body: JsonObject
}

export interface OidcTokenOrRefusal {
  token?: string
  /** Why the registry gave no token. With neither a token nor a refusal, we could not connect, though npm might. */
  refusal?: { status: number; message: string }
}

/** We reuse CI's OIDC identity for this long, well below the five minutes after which GitHub's expire. */
const IDENTITY_REUSE_MS = 60_000
const identityCache = new WeakMap<Npm, Map<string, Promise<string | undefined>>>()

/** Trades CI's OIDC identity for an npm token. Undefined unless the package's settings on npm trust this CI job. */
export async function fetchTrustedPublishingToken(npm: Npm, registry: PackageRegistry): Promise<string | undefined> {
  if (!npm.hasOidc || !(await npm.can('trustedPublishing'))) return undefined
  try {
    const identity = await getCachedOidcIdToken(npm, registry)
    return identity && (await exchangeOidcIdTokenForNpmToken(npm, registry, identity)).token
  } catch (error) {
    // Like npm, we fall back to the configured token during an outage.
    if (error instanceof RetryableFailure && registry.hasToken) return undefined
    throw error
  }
}

/** Returns CI's OIDC identity, which all packages on one registry share, or undefined if CI refuses to give one. */
export function getCachedOidcIdToken(npm: Npm, registry: PackageRegistry): Promise<string | undefined> {
  const known = identityCache.get(npm) ?? new Map()
  identityCache.set(npm, known)
  const key = `${registry.url} ${Math.floor(performance.now() / IDENTITY_REUSE_MS)}`
  return getOrCreate(known, key, () =>
    requestOidcIdTokenFromCi(npm, registry).catch((error: unknown) => {
      known.delete(key)
      throw error
    }),
  )
}

async function requestOidcIdTokenFromCi(npm: Npm, registry: PackageRegistry): Promise<string | undefined> {
  const { env, secrets } = npm.context
  if (env.NPM_ID_TOKEN || !URL.canParse(env.ACTIONS_ID_TOKEN_REQUEST_URL ?? '')) return env.NPM_ID_TOKEN
  const url = new URL(env.ACTIONS_ID_TOKEN_REQUEST_URL as string)
  url.searchParams.append('audience', `npm:${new URL(registry.url).hostname}`)
  const value = (await callOidcEndpoint(npm, url.href, env.ACTIONS_ID_TOKEN_REQUEST_TOKEN))?.body.value
  if (typeof value !== 'string') return undefined
  secrets.add(value)
  return value
}

export async function exchangeOidcIdTokenForNpmToken(
  npm: Npm,
  { name, url }: PackageRegistry,
  identity: string,
): Promise<OidcTokenOrRefusal> {
  const address = new URL(`/-/npm/v1/oidc/token/exchange/package/${encodePackageName(name)}`, url).href
  const reply = await callOidcEndpoint(npm, address, identity, 'POST')
  if (!reply) return {}
  const { token, message, error } = reply.body
  if (!reply.ok) return { refusal: { status: reply.status, message: String(message ?? error ?? '') } }
  if (typeof token !== 'string') throw toOidcOutageFailure(address, 'its answer held no token')
  npm.context.secrets.add(token)
  return { token }
}

/** An outage is thrown as a retryable failure, so that it is never mistaken for a refusal. */
export async function callOidcEndpoint(
  npm: Npm,
  url: string,
  token?: string,
  method = 'GET',
): Promise<OidcResponse | undefined> {
  const headers = { accept: 'application/json', ...(token && { authorization: `Bearer ${token}` }) }
  try {
    const response = await npm.fetch(url, { method, headers })
    const { ok, status } = response
    if (status >= 500 || [408, 429].includes(status))
      throw toOidcOutageFailure(url, `it answered ${status}`, readRetryAfterMs(npm.context, response.headers))
    return { ok, status, body: parseJsonObject(await response.text()) ?? {} }
  } catch (error) {
    if (error instanceof Failure) throw error
    // The request may have failed for want of a client certificate, which only npm can present, so npm must try.
    if (npm.needsOwnClient) return undefined
    throw toOidcOutageFailure(url, getErrorMessage(error))
  }
}

function toOidcOutageFailure(url: string, what: string, waitMs = 0): RetryableFailure {
  const summary = `${new URL(url).host} could not be asked about trusted publishing and provenance: ${what}.`
  const fix = 'Run this again when that service is back.'
  return new RetryableFailure(createProblem('registry_failed', summary, fix), waitMs)
}
