import type { Env } from '../public/library-option-types.ts'
import type { SecretMasker } from './collect-and-mask-secrets.ts'

/** A setting's value, with the environment variable or npm config key that it came from, for error messages. */
export interface NetworkSettingWithSource {
  name: string
  value: string
}

/** A setting that names certificates to trust. Its value is a file's path, or the PEM text itself if `isInline`. */
export interface CertificateSetting extends NetworkSettingWithSource {
  isInline?: boolean
}

/** The proxies and certificates for HTTP calls. A setting is not checked until a call needs it. */
export interface NetworkSettings {
  proxies: { http: NetworkSettingWithSource | undefined; https: NetworkSettingWithSource | undefined }
  /** The hosts that are called without a proxy, listed as in the variable no_proxy. */
  noProxy: string
  certificates: CertificateSetting[]
  /** Whether `certificates` replace the runtime's root certificates, instead of adding to them. */
  replacesRoots?: boolean
  trustsAnyCertificate?: boolean
}

const PROXY_VARIABLES = ['https_proxy', 'http_proxy', 'all_proxy']
const CERTIFICATE_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE']

export function readProxyAndCertificateVariables(env: Env): NetworkSettings {
  return {
    proxies: {
      http: findFirstSetVariable(env, 'http_proxy', 'all_proxy'),
      https: findFirstSetVariable(env, 'https_proxy', 'all_proxy', 'http_proxy'),
    },
    noProxy: findFirstSetVariable(env, 'no_proxy')?.value ?? '',
    certificates: CERTIFICATE_VARIABLES.flatMap((name) => (env[name] ? [{ name, value: env[name] }] : [])),
  }
}

/** Finds the first environment variable that is set, trying each name in lower and then upper case, as git does. */
export function findFirstSetVariable(env: Env, ...names: string[]): NetworkSettingWithSource | undefined {
  return names
    .flatMap((name) => [name, name.toUpperCase()])
    .map((name) => ({ name, value: env[name]?.trim() ?? '' }))
    .find(({ value }) => isSetAndNotDisabled(value))
}

export function isSetAndNotDisabled(value: string | undefined): value is string {
  return !!value && value !== 'false' && value !== 'null'
}

/** Plain `fetch` will do if no proxy or certificate is set. `process.env` counts too: Bun and Deno obey its proxy. */
export function hasNoProxyOrCertificateSettings({
  proxies,
  certificates,
  trustsAnyCertificate,
}: NetworkSettings): boolean {
  const isUnset = !proxies.http && !proxies.https && certificates.length === 0 && !trustsAnyCertificate
  return isUnset && !findFirstSetVariable(process.env, ...PROXY_VARIABLES)
}

export function registerProxyPasswordsFromEnv(secrets: SecretMasker, env: Env): void {
  for (const name of PROXY_VARIABLES) {
    for (const spelling of [name, name.toUpperCase()]) registerProxyPasswordAsSecret(secrets, env[spelling])
  }
}

/** Hides a proxy's password in our output, even if the address is malformed, since another program may print it. */
export function registerProxyPasswordAsSecret(secrets: SecretMasker, address: string | undefined): void {
  const password = address?.replace(/^\w+:\/\//, '').match(/^[^:]*:(.+)@/)?.[1]
  if (!password) return
  secrets.add(password)
  secrets.add(decodePercentEscapes(password))
}

/** Unlike `decodeURIComponent`, this function keeps a stray "%" and does not throw. */
export function decodePercentEscapes(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString())
}
