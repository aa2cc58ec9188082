// Under trusted publishing, npm turns provenance on when the repository and the package are public, and silently leaves
// it off when a look-up fails. This file makes the same look-ups, and reports a failure.

import { isGiteaActions } from '../ci/detect-gitea-actions.ts'
import { type JsonObject, parseJsonObject } from '../primitives/objects.ts'
import { callOidcEndpoint, exchangeOidcIdTokenForNpmToken, getCachedOidcIdToken } from './oidc-token-exchange.ts'
import { encodePackageName, type Npm, type PackageRegistry } from './run-npm-and-resolve-registry.ts'

interface PackageWithJson {
  json: JsonObject
}

/** Returns undefined if neither `publishConfig` nor npm's settings mention provenance. */
export function readProvenanceSetting(npm: Npm, { json }: PackageWithJson): boolean | undefined {
  const value = (json.publishConfig as JsonObject | null | undefined)?.provenance ?? npm.setting('provenance')
  return value === undefined ? undefined : String(value) === 'true'
}

/** npm signs provenance only on GitHub Actions and GitLab CI, and only if the CI job has an OIDC identity. */
export function canSignProvenance({ context: { env } }: Npm): boolean {
  if (isGiteaActions(env)) return false
  return Boolean(env.GITHUB_ACTIONS ? env.ACTIONS_ID_TOKEN_REQUEST_URL : env.GITLAB_CI && env.SIGSTORE_ID_TOKEN)
}

/** Whether npm will attach provenance although no setting asks for it. */
export async function willNpmAddProvenanceUnasked(
  npm: Npm,
  registry: PackageRegistry,
  pkg: PackageWithJson,
): Promise<boolean> {
  if (!npm.hasOidc || !canSignProvenance(npm) || readProvenanceSetting(npm, pkg) !== undefined) return false
  if (!(await npm.can('trustedPublishing'))) return false
  const identity = await getCachedOidcIdToken(npm, registry)
  const claims = parseJsonObject(Buffer.from(identity?.split('.')[1] ?? '', 'base64url').toString())
  if (!identity || (claims?.repository_visibility ?? claims?.project_visibility) !== 'public') return false

  const visibility = `${registry.url}-/package/${encodePackageName(registry.name)}/visibility`
  // With no npm token, an upload can only succeed through OIDC, so we need only ask whether the package is public.
  const anonymous = registry.hasToken ? undefined : await callOidcEndpoint(npm, visibility)
  if (anonymous?.ok) return anonymous.body.public === true
  const { token } = await exchangeOidcIdTokenForNpmToken(npm, registry, identity)
  return token !== undefined && (await callOidcEndpoint(npm, visibility, token))?.body.public === true
}
