import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { type AddressInfo, connect } from 'node:net'
import { join } from 'node:path'
import { createServer } from 'node:tls'
import { makeTempDir } from './files.ts'
import type { Server } from './http.ts'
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

/** A loopback server again, over TLS. */
export async function serveOverTls({ key, cert }: Identity, url: string): Promise<Server> {
  const { hostname, port } = new URL(url)
  const server = createServer({ key, cert }, (outer) => {
    const inner = connect(Number(port), hostname).on('error', () => outer.destroy())
    outer
      .on('error', () => inner.destroy())
      .pipe(inner)
      .pipe(outer)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { url: `https://127.0.0.1:${(server.address() as AddressInfo).port}`, stop: async () => void server.close() }
}
