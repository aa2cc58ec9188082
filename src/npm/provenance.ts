// Under trusted publishing npm turns provenance on by itself when the repository and the package are public, and
// leaves it off when any look-up fails. These make the same look-ups, and report a failure.

import { isGiteaActions } from '../ci/gitea-actions.ts'
import { request, requestedWait } from '../http/request.ts'
import { type JsonObject, objectIn } from '../primitives/objects.ts'
import { Failure, messageOf, PassingFailure, problem } from '../problems/problem.ts'
import { type Npm, nameInUrl, type Registry } from './npm.ts'

interface Configured {
  json: JsonObject
}

/** What `publishConfig` or npm's settings say, if anything. */
export function provenanceSetting(npm: Npm, { json }: Configured): boolean | undefined {
  const value = (json.publishConfig as JsonObject | null | undefined)?.provenance ?? npm.setting('provenance')
  return value === undefined ? undefined : String(value) === 'true'
}

/** npm signs only on GitHub Actions and GitLab CI, and there only with an identity. */
export function canSign({ context: { env } }: Npm): boolean {
  if (isGiteaActions(env)) return false
  return Boolean(env.GITHUB_ACTIONS ? env.ACTIONS_ID_TOKEN_REQUEST_URL : env.GITLAB_CI && env.SIGSTORE_ID_TOKEN)
}

/** Whether npm will attach provenance although nothing has asked it to. */
export async function turnsProvenanceOn(npm: Npm, registry: Registry, pkg: Configured): Promise<boolean> {
  if (!npm.hasOidc || !canSign(npm) || provenanceSetting(npm, pkg) !== undefined) return false
  if (!(await npm.can('trustedPublishing'))) return false
  const identity = await identityFor(npm, registry)
  const claims = objectIn(Buffer.from(identity?.split('.')[1] ?? '', 'base64url').toString())
  if (!identity || (claims?.repository_visibility ?? claims?.project_visibility) !== 'public') return false

  const name = nameInUrl(registry.name)
  const visibility = `${registry.url}-/package/${name}/visibility`
  // With no token to fall back on, the upload goes through the trusted publisher or not at all.
  const open = registry.hasToken ? undefined : await ask(npm, visibility)
  if (open) return open.public === true
  const exchange = new URL(`/-/npm/v1/oidc/token/exchange/package/${name}`, registry.url).href
  const { token } = (await ask(npm, exchange, identity, 'POST')) ?? {}
  if (typeof token !== 'string') return false
  npm.context.secrets.add(token)
  return (await ask(npm, visibility, token))?.public === true
}

async function identityFor(npm: Npm, registry: Registry): Promise<string | undefined> {
  const { env, secrets } = npm.context
  if (env.NPM_ID_TOKEN || !URL.canParse(env.ACTIONS_ID_TOKEN_REQUEST_URL ?? '')) return env.NPM_ID_TOKEN
  const url = new URL(env.ACTIONS_ID_TOKEN_REQUEST_URL as string)
  url.searchParams.append('audience', `npm:${new URL(registry.url).hostname}`)
  const { value } = (await ask(npm, url.href, env.ACTIONS_ID_TOKEN_REQUEST_TOKEN)) ?? {}
  if (typeof value !== 'string') return undefined
  secrets.add(value)
  return value
}

/** Nothing stands for a "no". */
async function ask(npm: Npm, url: string, token?: string, method = 'GET'): Promise<JsonObject | undefined> {
  const { context } = npm
  const trouble = (what: string, waitMs = 0): PassingFailure => {
    const summary = `Could not learn from ${new URL(url).host} whether the version gets provenance: ${what}.`
    return new PassingFailure(problem('registry_failed', summary, 'Run this again when that service is back.'), waitMs)
  }
  const headers = { accept: 'application/json', ...(token && { authorization: `Bearer ${token}` }) }
  const response = await request(context, url, { method, headers }, npm.network()).catch((error: unknown) => {
    if (error instanceof Failure) throw error
    // With a client certificate, which only npm presents, the decision stays with npm.
    if (!npm.needsOwnClient) throw trouble(messageOf(error))
  })
  if (response && (response.status >= 500 || [408, 429].includes(response.status)))
    throw trouble(`it answered ${response.status}`, requestedWait(context, response.headers))
  return response?.ok ? objectIn(await response.text()) : undefined
}
