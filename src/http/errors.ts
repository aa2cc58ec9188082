import { messageOf } from '../problems/problem.ts'
import type { ProxyServer } from './proxy.ts'

const UNTRUSTED = /self.signed certificate|unable to (get local issuer|verify the first) certificate|UnknownIssuer/i
const ADVICE = '(to trust its issuer, set NODE_EXTRA_CA_CERTS or npm\'s "cafile")'

/** A call by way of a proxy that got no answer. */
export class ProxyError extends Error {
  constructor(proxy: ProxyServer, error: unknown) {
    super(`${reasonOf(error)}, through the proxy ${proxy.url.host} of ${proxy.name}`)
  }
}

/** Why a call got no answer. */
export function reasonOf(error: unknown): string {
  if (error instanceof ProxyError) return error.message
  // When every address of a host fails, the error itself has no message.
  const reason = messageOf(error instanceof AggregateError ? error.errors[0] : error)
  return UNTRUSTED.test(reason) ? `${reason} ${ADVICE}` : reason
}
