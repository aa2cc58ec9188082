import {
  classifyRegistryWriteError,
  failIfRateLimitedOrServerError,
  parseRegistryWriteError,
} from './classify-errors.ts'
import { fetchTrustedPublishingToken } from './oidc-token-exchange.ts'
import { runNpmWithOtpPrompt } from './one-time-password.ts'
import { encodePackageName, type Npm, type PackageRegistry } from './run-npm-and-resolve-registry.ts'

/** Points a dist-tag at a version, or removes it if there is none. If CI's OIDC login is refused, we try the token. */
export async function setDistTag(
  npm: Npm,
  registry: PackageRegistry,
  tag: string,
  version: string | undefined,
): Promise<void> {
  const action = `${version ? 'move' : 'remove'} the dist-tag ${tag} of ${registry.name}`
  if (!npm.needsOwnClient && (await trySettingDistTagOverHttp(npm, registry, tag, version, action))) return
  const args = version
    ? ['dist-tag', 'add', `${registry.name}@${version}`, tag]
    : ['dist-tag', 'rm', registry.name, tag]
  let ran = await runNpmWithOtpPrompt(npm, registry, args)
  const isRefused = !ran.ok && classifyRegistryWriteError(action, parseRegistryWriteError(ran)).kind === 'refused'
  if (isRefused && npm.hasOidc && registry.hasToken)
    ran = await runNpmWithOtpPrompt(npm, registry, args, { withoutIdentity: true })
  if (!ran.ok) throw classifyRegistryWriteError(action, parseRegistryWriteError(ran)).failure
}

/**
 * Calls the registry directly, which is faster than starting npm. Returns false if npm should try instead, since npm
 * can ask for a one-time password or explain a refusal.
 */
async function trySettingDistTagOverHttp(
  npm: Npm,
  registry: PackageRegistry,
  tag: string,
  version: string | undefined,
  action: string,
): Promise<boolean> {
  const address = `${registry.url}-/package/${encodePackageName(registry.name)}/dist-tags/${encodeURIComponent(tag)}`
  const token = await fetchTrustedPublishingToken(npm, registry)
  for (const authorization of [token && `Bearer ${token}`, registry.authorization]) {
    if (!authorization) continue
    const headers = { authorization, ...(npm.otp && { 'npm-otp': npm.otp }) }
    const init = version
      ? { method: 'PUT', headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(version) }
      : { method: 'DELETE', headers }
    const response = await npm.fetchWithoutRedirects(address, init).catch(() => undefined)
    if (!response) return false
    failIfRateLimitedOrServerError(npm.context, response, `to ${action}`)
    // A proxy may answer 200 with its HTML sign-in page, which is not a success.
    if (response.ok) return !(await response.text()).trimStart().startsWith('<')
    // By default npm's trusted publishing may not change dist-tags. With no token, npm would only get this 403 too.
    if (response.status === 403 && !registry.hasToken)
      throw classifyRegistryWriteError(action, { code: 'E403', message: '403 Forbidden', mayBeSent: true }).failure
  }
  return false
}
