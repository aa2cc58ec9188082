import type { Env } from '../public/library-option-types.ts'

const SECRET_VARIABLE_SUFFIX_PATTERN = /(token|_auth|_password)$/i
/** Secrets shorter than this are not masked in output, since that would also hide ordinary words and versions. */
const MIN_SECRET_LENGTH = 8
const URL_PASSWORD = /(:\/\/[^\s/:@]{0,200}:)[^\s/@]{1,500}@/g

/** Matches the variables that hold a credential for a registry, a git host or a CI service. */
const KNOWN_CREDENTIAL_VARIABLES_PATTERN = new RegExp(
  `^(${[
    '(NPM|NODE|YARN_NPM|BUN)(_AUTH|_CONFIG|_ID|_READ)?_TOKEN',
    '(GITHUB|GH|GITLAB|GL|GITEA|FORGEJO)(_ENTERPRISE)?_TOKEN',
    'ACTIONS_(ID_TOKEN_REQUEST|RUNTIME)_TOKEN',
    'CI_(JOB_TOKEN|REGISTRY_PASSWORD|DEPLOY_PASSWORD)',
    '(SIGSTORE_ID|CIRCLE_OIDC|BITBUCKET_STEP_OIDC|BUILDKITE_AGENT_ACCESS)_TOKEN(_V2)?',
    'SYSTEM_ACCESSTOKEN|DRIPIP_GIT_TOKEN',
  ].join('|')})$`,
)

/** Collects the run's secrets, and masks them in everything that dripip prints or returns. */
export class SecretMasker {
  readonly #spellings = new Set<string>()
  readonly #credentials = new Map<string, string>()

  constructor(env: Env) {
    for (const name of Object.keys(env)) {
      if (KNOWN_CREDENTIAL_VARIABLES_PATTERN.test(name)) this.addCredential(env[name], name)
      else if (SECRET_VARIABLE_SUFFIX_PATTERN.test(name)) this.add(env[name])
    }
  }

  add(value: string | undefined): void {
    const secret = value?.trim() ?? ''
    if (secret.length >= MIN_SECRET_LENGTH)
      for (const spelling of listSecretEncodings(secret)) this.#spellings.add(spelling)
  }

  /** Masks a secret in output, and has tarballs searched for it. Messages call it `source`, such as NPM_TOKEN. */
  addCredential(value: string | undefined, source: string): void {
    this.add(value)
    const secret = value?.trim() ?? ''
    // Tarballs are not searched for a dummy such as "undefined" or "XXXXX-XXXXX", which harmless code may contain.
    const isDistinctive = secret.length >= 12 && new Set(secret).size >= 6
    if (isDistinctive && !this.#credentials.has(secret)) this.#credentials.set(secret, source)
  }

  /** The bytes to search tarballs for: each credential in each encoding (plain, base64…), with where it came from. */
  get credentials(): [spelling: Buffer, source: string][] {
    return [...this.#credentials].flatMap(([secret, source]) => {
      const spellings = [...new Set(listSecretEncodings(secret))].map((spelling) => Buffer.from(spelling))
      return [...spellings, Buffer.from(secret, 'utf16le')].map((bytes): [Buffer, string] => [bytes, source])
    })
  }

  mask(text: string): string {
    if (text.length < MIN_SECRET_LENGTH) return text
    let masked = text.includes('://') ? text.replace(URL_PASSWORD, '$1***@') : text
    for (const spelling of this.#spellings) masked = masked.replaceAll(spelling, '***')
    return masked
  }

  /** Hides secrets in every string of an object or array, in place. Undefined fields are dropped, as in JSON. */
  maskAll<T>(data: T): T {
    if (typeof data === 'string') return this.mask(data) as T
    if (typeof data !== 'object' || data === null) return data
    for (const key in data) {
      if (data[key] === undefined) delete data[key]
      else data[key] = this.maskAll(data[key])
    }
    return data
  }
}

function listSecretEncodings(secret: string): string[] {
  return [secret, encodeURIComponent(secret), Buffer.from(secret).toString('hex'), ...listBase64Alignments(secret)]
}

/** Base64 encodes three bytes at a time, so a secret inside a text such as `user:token` has three spellings. */
function listBase64Alignments(secret: string): string[] {
  return [0, 1, 2].map((offset) => {
    const bytes = Buffer.from(secret).subarray(offset)
    return bytes.subarray(0, bytes.length - (bytes.length % 3)).toString('base64')
  })
}
