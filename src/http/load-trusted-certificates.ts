import { X509Certificate } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import tls from 'node:tls'
import type { CertificateSetting, NetworkSettings } from '../context/proxy-and-certificate-variables.ts'
import { fail, getErrorMessage, getSystemErrorCode } from '../problems/problem.ts'

const PEM_CERTIFICATE = /-----BEGIN (TRUSTED )?CERTIFICATE-----[^-]+-----END (TRUSTED )?CERTIFICATE-----/g

export type TlsTrustOptions = Pick<tls.ConnectionOptions, 'ca' | 'rejectUnauthorized'>

export function buildTlsTrustOptions(
  { certificates, replacesRoots, trustsAnyCertificate }: NetworkSettings,
  cwd: string,
): TlsTrustOptions {
  if (trustsAnyCertificate) return { rejectUnauthorized: false }
  if (certificates.length === 0) return {}
  const named = certificates.flatMap((setting) => readCertificates(setting, cwd))
  return { ca: [...new Set([...(replacesRoots ? [] : listRuntimeRootCertificates()), ...named])] }
}

/** Lists the root certificates that the runtime trusts. `getCACertificates`, where it exists, can add the system's. */
function listRuntimeRootCertificates(): readonly string[] {
  return (tls as { getCACertificates?: () => string[] }).getCACertificates?.() ?? tls.rootCertificates
}

function readCertificates({ name, value, isInline }: CertificateSetting, cwd: string): string[] {
  const refuse = (complaint: string): never => {
    const source = isInline ? name : `${name} names ${value}, which`
    const fix = `Set it to ${isInline ? '' : 'a file of '}certificates in PEM format, or unset it.`
    fail('invalid_config', `${source} ${complaint}.`, fix, { key: name })
  }
  let text = value
  try {
    if (!isInline) text = readFileSync(resolve(cwd, value), 'utf8')
  } catch (error) {
    refuse(getSystemErrorCode(error) === 'ENOENT' ? 'does not exist' : `cannot be read: ${getErrorMessage(error)}`)
  }
  // Damaged certificates are dropped here, since a single one makes some runtimes trust no certificate at all.
  const found = (text.match(PEM_CERTIFICATE) ?? []).filter(isValidCertificate)
  return found.length > 0 ? found : refuse('holds no certificate')
}

function isValidCertificate(pem: string): boolean {
  try {
    return new X509Certificate(pem).raw.length > 0
  } catch {
    return false
  }
}
