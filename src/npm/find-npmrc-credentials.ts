import { EMPTY_OR_DUMMY_CREDENTIAL, type NpmConfig } from './read-npmrc-and-find-npm.ts'

/** Returns the `//host/path/` under which .npmrc keeps a registry's credentials. */
export function toNpmCredentialKey(registry: string): string {
  const { host, pathname } = new URL(registry)
  return `//${host}${pathname}`
}

/** Finds a registry's login in npm's settings. A client certificate counts too, but gives no `authorization` header. */
export function findNpmCredentials(
  config: NpmConfig,
  registry: string,
): { authorization: string | undefined } | undefined {
  for (let key = toNpmCredentialKey(registry); key.length > 2; key = key.replace(/([^/]+|\/)$/, '')) {
    const secret = (name: string): string | undefined => {
      const value = config.get(`${key}:${name}`) ?? ''
      return EMPTY_OR_DUMMY_CREDENTIAL.test(value) ? undefined : value
    }
    const [token, basic, user, password] = ['_authToken', '_auth', 'username', '_password'].map(secret)
    if (token) return { authorization: `Bearer ${token}` }
    if (basic) return { authorization: `Basic ${basic}` }
    if (user && password)
      return { authorization: `Basic ${btoa(`${user}:${Buffer.from(password, 'base64').toString('latin1')}`)}` }
    if (secret('certfile')) return { authorization: undefined }
  }
  return undefined
}
