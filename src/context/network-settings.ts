import type { Env } from '../public/options.ts'
import type { Secrets } from './secrets.ts'

/** A value, and the name under which the user set it. */
export interface NamedSetting {
  name: string
  value: string
}

/** The value is a file's path, or with `isInline` the certificates themselves. */
export interface CertificateSetting extends NamedSetting {
  isInline?: boolean
}

/** The proxies and certificates for HTTP calls. A setting is not checked until a call needs it. */
export interface NetworkSettings {
  proxies: { http: NamedSetting | undefined; https: NamedSetting | undefined }
  /** The hosts that are called without a proxy, listed as in the variable no_proxy. */
  noProxy: string
  certificates: CertificateSetting[]
  /** Whether `certificates` replace the runtime's root certificates, instead of adding to them. */
  replacesRoots?: boolean
  trustsAnyCertificate?: boolean
}

const PROXY_VARIABLES = ['https_proxy', 'http_proxy', 'all_proxy']
const CERTIFICATE_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE']

export function readNetworkVariables(env: Env): NetworkSettings {
  return {
    proxies: {
      http: findFirstSetVariable(env, 'http_proxy', 'all_proxy'),
      https: findFirstSetVariable(env, 'https_proxy', 'all_proxy', 'http_proxy'),
    },
    noProxy: findFirstSetVariable(env, 'no_proxy')?.value ?? '',
    certificates: CERTIFICATE_VARIABLES.flatMap((name) => (env[name] ? [{ name, value: env[name] }] : [])),
  }
}

/** Each name is tried in lower case and then in upper case, as git does. */
export function findFirstSetVariable(env: Env, ...names: string[]): NamedSetting | undefined {
  return names
    .flatMap((name) => [name, name.toUpperCase()])
    .map((name) => ({ name, value: env[name]?.trim() ?? '' }))
    .find(({ value }) => hasSettingValue(value))
}

export function hasSettingValue(value: string | undefined): value is string {
  return !!value && value !== 'false' && value !== 'null'
}

/** `process.env` is checked too, since on Bun and Deno `fetch` always uses the proxy that it names. */
export function canUseFetch({ proxies, certificates, trustsAnyCertificate }: NetworkSettings): boolean {
  const isUnset = !proxies.http && !proxies.https && certificates.length === 0 && !trustsAnyCertificate
  return isUnset && !findFirstSetVariable(process.env, ...PROXY_VARIABLES)
}

export function maskProxyVariables(secrets: Secrets, env: Env): void {
  for (const name of PROXY_VARIABLES) {
    for (const spelling of [name, name.toUpperCase()]) maskProxyPassword(secrets, env[spelling])
  }
}

/** The password is masked even in a malformed address, since another program may print that address. */
export function maskProxyPassword(secrets: Secrets, address: string | undefined): void {
  const password = address?.replace(/^\w+:\/\//, '').match(/^[^:]*:(.+)@/)?.[1]
  if (!password) return
  secrets.add(password)
  secrets.add(decodePercentEscapes(password))
}

/** Unlike `decodeURIComponent`, this function keeps a stray "%" and does not throw. */
export function decodePercentEscapes(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString())
}
