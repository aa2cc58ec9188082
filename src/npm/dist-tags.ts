import { failIfBusy, readFailedWrite, rejectionOf } from './errors.ts'
import { exchangeForToken } from './identity.ts'
import { type Npm, nameInUrl, type Registry } from './npm.ts'
import { write } from './writes.ts'

/** With no version, removes the dist-tag. Where the trusted publisher may not do that, a token is tried. */
export async function setDistTag(
  npm: Npm,
  registry: Registry,
  tag: string,
  version: string | undefined,
): Promise<void> {
  const action = `${version ? 'move' : 'remove'} the dist-tag ${tag} of ${registry.name}`
  if (!npm.needsOwnClient && (await setDirectly(npm, registry, tag, version, action))) return
  const args = version
    ? ['dist-tag', 'add', `${registry.name}@${version}`, tag]
    : ['dist-tag', 'rm', registry.name, tag]
  let ran = await write(npm, registry, args)
  if (!ran.ok && npm.hasOidc && registry.hasToken && rejectionOf(action, readFailedWrite(ran)).kind === 'refused')
    ran = await write(npm, registry, args, { withoutIdentity: true })
  if (!ran.ok) throw rejectionOf(action, readFailedWrite(ran)).failure
}

/** One request saves starting npm. False leaves it to npm, which can ask for a password, and words a refusal. */
async function setDirectly(
  npm: Npm,
  registry: Registry,
  tag: string,
  version: string | undefined,
  action: string,
): Promise<boolean> {
  const address = `${registry.url}-/package/${nameInUrl(registry.name)}/dist-tags/${encodeURIComponent(tag)}`
  const token = await exchangeForToken(npm, registry)
  for (const authorization of [token && `Bearer ${token}`, registry.authorization]) {
    if (!authorization) continue
    const headers = { authorization, ...(npm.otp && { 'npm-otp': npm.otp }) }
    const init = version
      ? { method: 'PUT', headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(version) }
      : { method: 'DELETE', headers }
    const response = await npm.request(address, init).catch(() => undefined)
    if (!response) return false
    failIfBusy(npm.context, response, `to ${action}`)
    // A proxy's sign-in page is no success.
    if (response.ok) return !(await response.text()).trimStart().startsWith('<')
    // A publisher lacks this permission by default, and npm would only be told the same.
    if (response.status === 403 && !registry.hasToken)
      throw rejectionOf(action, { code: 'E403', message: '403 Forbidden', mayBeSent: true }).failure
  }
  return false
}
