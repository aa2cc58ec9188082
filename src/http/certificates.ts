import { X509Certificate } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import tls from 'node:tls'
import type { CertificateSetting, NetworkSettings } from '../context/network-settings.ts'
import { errnoOf, fail, messageOf } from '../problems/problem.ts'

const PEM = /-----BEGIN (TRUSTED )?CERTIFICATE-----[^-]+-----END (TRUSTED )?CERTIFICATE-----/g

export type Trust = Pick<tls.ConnectionOptions, 'ca' | 'rejectUnauthorized'>

/** The TLS options that say which servers to believe. */
export function trustOf({ certificates, replacesRoots, trustsAnyCertificate }: NetworkSettings, cwd: string): Trust {
  if (trustsAnyCertificate) return { rejectUnauthorized: false }
  if (certificates.length === 0) return {}
  const named = certificates.flatMap((setting) => certificatesIn(setting, cwd))
  return { ca: [...new Set([...(replacesRoots ? [] : runtimeRoots()), ...named])] }
}

/** Where the runtime can tell, these include the system's roots that it was told to use. */
function runtimeRoots(): readonly string[] {
  return (tls as { getCACertificates?: () => string[] }).getCACertificates?.() ?? tls.rootCertificates
}

function certificatesIn({ name, value, isInline }: CertificateSetting, cwd: string): string[] {
  const refuse = (complaint: string): never => {
    const subject = isInline ? name : `${name} names ${value}, which`
    const fix = `Set it to ${isInline ? '' : 'a file of '}certificates in PEM format, or unset it.`
    fail('invalid_config', `${subject} ${complaint}.`, fix, { key: name })
  }
  let text = value
  try {
    if (!isInline) text = readFileSync(resolve(cwd, value), 'utf8')
  } catch (error) {
    refuse(errnoOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read: ${messageOf(error)}`)
  }
  // Given a damaged one, some runtimes skip it and others trust nothing.
  const found = (text.match(PEM) ?? []).filter(isSound)
  return found.length > 0 ? found : refuse('holds no certificate')
}

function isSound(pem: string): boolean {
  try {
    return new X509Certificate(pem).raw.length > 0
  } catch {
    return false
  }
}
