const SECRET_NAME = /(token|_auth|_password)$/i
/** Masking anything shorter would blot out ordinary words and versions. */
const SHORTEST_SECRET = 8
const URL_PASSWORD = /(:\/\/[^\s/:@]{0,200}:)[^\s/@]{1,500}@/g

/** Knows the run's credentials, and keeps them out of everything that dripip says. */
export class Secrets {
  readonly #spellings = new Set<string>()

  constructor(env: Readonly<Record<string, string | undefined>>) {
    for (const name of Object.keys(env)) if (SECRET_NAME.test(name)) this.add(env[name])
  }

  add(value: string | undefined): void {
    const secret = value?.trim() ?? ''
    if (secret.length < SHORTEST_SECRET) return
    const encoded = [encodeURIComponent(secret), Buffer.from(secret).toString('hex'), ...base64Spellings(secret)]
    for (const spelling of [secret, ...encoded]) this.#spellings.add(spelling)
  }

  mask(text: string): string {
    if (text.length < SHORTEST_SECRET) return text
    let masked = text.includes('://') ? text.replace(URL_PASSWORD, '$1***@') : text
    for (const spelling of this.#spellings) masked = masked.replaceAll(spelling, '***')
    return masked
  }

  /** Masks every string in plain data, in place, and drops what is undefined, as JSON would. */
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

/** Inside a longer text, such as `user:token`, base64 spells a secret in one of three ways. */
function base64Spellings(secret: string): string[] {
  return [0, 1, 2].map((offset) => {
    const bytes = Buffer.from(secret).subarray(offset)
    return bytes.subarray(0, bytes.length - (bytes.length % 3)).toString('base64')
  })
}
