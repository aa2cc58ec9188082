import type { Env } from '../public/options.ts'
import type { Secrets } from './secrets.ts'

/** A value, and the name under which the user set it. */
export interface Setting {
  name: string
  value: string
}

/** A file's path, or with `isInline` the certificates themselves. */
export interface CertificateSetting extends Setting {
  isInline?: boolean
}

/** How calls reach their servers. Nothing here is checked until a call needs it. */
export interface NetworkSettings {
  /** The proxy for each kind of address. */
  proxies: { http: Setting | undefined; https: Setting | undefined }
  /** The hosts that are called directly. */
  noProxy: string
  certificates: CertificateSetting[]
  /** Whether `certificates` stand in place of the runtime's roots, and not beside them. */
  replacesRoots?: boolean
  trustsAnyCertificate?: boolean
}

const PROXY_VARIABLES = ['https_proxy', 'http_proxy', 'all_proxy']
const CERTIFICATE_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE']

export function networkSettingsOf(env: Env): NetworkSettings {
  return {
    proxies: {
      http: firstVariable(env, 'http_proxy', 'all_proxy'),
      https: firstVariable(env, 'https_proxy', 'all_proxy', 'http_proxy'),
    },
    noProxy: firstVariable(env, 'no_proxy')?.value ?? '',
    certificates: CERTIFICATE_VARIABLES.flatMap((name) => (env[name] ? [{ name, value: env[name] }] : [])),
  }
}

/** The first that is set. Lower case wins over upper case, as it does for git. */
export function firstVariable(env: Env, ...names: string[]): Setting | undefined {
  return names
    .flatMap((name) => [name, name.toUpperCase()])
    .map((name) => ({ name, value: env[name]?.trim() ?? '' }))
    .find(({ value }) => isOn(value))
}

export function isOn(value: string | undefined): value is string {
  return !!value && value !== 'false' && value !== 'null'
}

/** Whether the runtime's `fetch` does as `settings` say. On Bun and Deno it obeys the process's proxy, unasked. */
export function suitsFetch({ proxies, certificates, trustsAnyCertificate }: NetworkSettings): boolean {
  const isUnset = !proxies.http && !proxies.https && certificates.length === 0 && !trustsAnyCertificate
  return isUnset && !firstVariable(process.env, ...PROXY_VARIABLES)
}

export function maskProxyVariables(secrets: Secrets, env: Env): void {
  for (const name of PROXY_VARIABLES) {
    for (const spelling of [name, name.toUpperCase()]) maskProxyPassword(secrets, env[spelling])
  }
}

/** Also in an address that is malformed, which another program may quote. */
export function maskProxyPassword(secrets: Secrets, address: string | undefined): void {
  const password = address?.replace(/^\w+:\/\//, '').match(/^[^:]*:(.+)@/)?.[1]
  if (!password) return
  secrets.add(password)
  secrets.add(percentDecoded(password))
}

/** A "%" that starts no escape stands for itself. */
export function percentDecoded(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString())
}
