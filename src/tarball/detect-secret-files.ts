import type { TarballFile } from './read.ts'

const ENV_FILE = /(^|\/)(\.env(rc|[._-][^/]*)?|[^/]+\.env|\.dev\.vars(\.[^/]+)?)$/i
/** Examples, encrypted stores, and code that only reads the variables hold no secrets. */
const HARMLESS_ENV_FILE =
  /[./_-](example|sample|template|tpl|dist|defaults?|schema|vault)\b[^/]*$|\.([cm]?[jt]sx?|map|md)$/i

const SECRET_FILE_NAMES = [
  /(^|\/)id_(rsa|dsa|ecdsa|ed25519)(_sk)?$/,
  /\.(p12|pfx|ppk|jks)$/i,
  /(^|\/)([._]netrc|\.git-credentials|\.pgpass|\.pypirc|\.vault-token|gha-creds-\w+\.json)$/,
  /(^|\/)(\.aws\/credentials|\.docker\/config\.json|\.kube\/config)$/,
]

const SECRET_FILE_CONTENT_PATTERNS = [
  /^(\xef\xbb\xbf)?\s*-----BEGIN [A-Z0-9 ]*PRIVATE KEY( BLOCK)?-----/,
  /^(PuTTY-User-Key-File-|AGE-SECRET-KEY-)/,
  /^\{\s*"type":\s*"service_account",[^{]*"private_key":\s*"-----/,
]

/** A package manager's settings are secret only when a credential is written out in them. */
const PACKAGE_MANAGER_CONFIG_FILE = /(^|\/)(\.npmrc|\.yarnrc(\.yml)?|\.?bunfig\.toml)$/
const LITERAL_CREDENTIAL = /(_auth|token|password|npmAuthIdent)"?\s*[=:]\s*["']?[\w+/]/i

export function isLikelySecretFile({ path, head }: Pick<TarballFile, 'path' | 'head'>): boolean {
  if (!head.trim()) return false
  return (
    (ENV_FILE.test(path) && !HARMLESS_ENV_FILE.test(`/${path}`)) ||
    (PACKAGE_MANAGER_CONFIG_FILE.test(path) && LITERAL_CREDENTIAL.test(head)) ||
    SECRET_FILE_NAMES.some((name) => name.test(path)) ||
    SECRET_FILE_CONTENT_PATTERNS.some((start) => start.test(head))
  )
}
