import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { makeTempDir } from './files.ts'
import { outputOf } from './run.ts'

export interface Identity {
  key: string
  cert: string
}

/** A server's key and certificate, from a new authority whose own certificate is in `caFile`. Needs openssl. */
export async function makeIdentity(parent: string, names = 'IP:127.0.0.1'): Promise<Identity & { caFile: string }> {
  const cwd = makeTempDir('certificates', parent)
  const make = (name: string, ...args: string[]): Promise<string> => {
    const common = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`
    const files = ['-keyout', `${name}.key`, '-out', `${name}.pem`]
    return outputOf('openssl', [...common.split(' '), ...files, ...args], { cwd, env: { PATH: process.env.PATH } })
  }
  await make('authority')
  const extensions = ['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE']
  await make('server', '-CA', 'authority.pem', '-CAkey', 'authority.key', ...extensions)
  const read = (file: string): string => readFileSync(join(cwd, file), 'utf8')
  return { key: read('server.key'), cert: read('server.pem'), caFile: join(cwd, 'authority.pem') }
}
