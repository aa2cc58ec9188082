import { messageOf } from '../problems/problem.ts'

const UNTRUSTED = /self.signed certificate|unable to (get local issuer|verify the first) certificate|UnknownIssuer/i
const ADVICE = '(to trust its issuer, set NODE_EXTRA_CA_CERTS or npm\'s "cafile")'

/** Why a call got no answer. */
export function reasonOf(error: unknown): string {
  // When every address of a host fails, the error itself has no message.
  const reason = messageOf(error instanceof AggregateError ? error.errors[0] : error)
  return UNTRUSTED.test(reason) && !reason.includes(ADVICE) ? `${reason} ${ADVICE}` : reason
}
