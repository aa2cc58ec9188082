import { getErrorMessage } from '../problems/problem.ts'
import type { ProxyServer } from './choose-proxy.ts'

const UNTRUSTED_CERTIFICATE_ERROR_PATTERN =
  /self.signed certificate|unable to (get local issuer|verify the first) certificate|UnknownIssuer/i
const UNTRUSTED_CERTIFICATE_ADVICE = '(to trust its issuer, set NODE_EXTRA_CA_CERTS or npm\'s "cafile")'

/** A request that was sent through a proxy got no response. */
export class ProxyError extends Error {
  constructor(proxy: ProxyServer, error: unknown) {
    super(`${explainNetworkError(error)}, through the proxy ${proxy.url.host} of ${proxy.name}`)
  }
}

export function explainNetworkError(error: unknown): string {
  if (error instanceof ProxyError) return error.message
  // When every IP address of a host fails, Node's combined error has no message, so we use the first address's.
  const reason = getErrorMessage(error instanceof AggregateError ? error.errors[0] : error)
  return UNTRUSTED_CERTIFICATE_ERROR_PATTERN.test(reason) ? `${reason} ${UNTRUSTED_CERTIFICATE_ADVICE}` : reason
}
