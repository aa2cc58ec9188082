import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import type { Socket } from 'node:net'
import { fileURLToPath } from 'node:url'
import { makeTempDir } from './files.ts'
import { send } from './http.ts'

export interface Registry {
  /** With no trailing slash. */
  url: string
  /** May publish and unpublish anything. Reading needs no token. */
  token: string
  stop(): Promise<void>
}

const SERVER_SCRIPT = fileURLToPath(new URL('verdaccio.mjs', import.meta.url))

let shared: Promise<Registry> | undefined

/** One registry for the whole process, since starting one is slow. Unique package names keep tests apart. */
export function sharedRegistry(): Promise<Registry> {
  // Bun kills the processes that a timed-out test started. The tests after it then get a new registry.
  shared = shared?.then(async (registry) => ((await isUp(registry)) ? registry : startRegistry())) ?? startRegistry()
  return shared
}

/** Starts a real Verdaccio with no uplink. It does not keep this process alive, and ends when this process does. */
export async function startRegistry(): Promise<Registry> {
  const dir = makeTempDir('dripip-registry')
  // Detached, so that Ctrl-C reaches only the parent and the child lives to remove its storage.
  const child = spawn('node', [SERVER_SCRIPT, dir], { env: { PATH: process.env.PATH, HOME: dir }, detached: true })
  const exited = new Promise((resolve) => child.once('exit', resolve))

  const url = await announcedUrl(child)
  const token = await createUser(url)

  child.unref()
  for (const pipe of [child.stdin, child.stdout, child.stderr]) (pipe as Partial<Socket>).unref?.()

  async function stop(): Promise<void> {
    child.ref()
    child.kill()
    await exited
  }
  return { url, token, stop }
}

function announcedUrl(child: ChildProcessWithoutNullStreams): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = ''
    function read(chunk: Buffer): void {
      output += chunk
      const url = /^listening on (\S+)\n/m.exec(output)?.[1]
      if (url) resolve(url)
    }
    child.stdout.on('data', read)
    child.stderr.on('data', read)
    child.on('error', reject)
    child.on('close', () => reject(new Error(`Verdaccio did not start:\n${output}`)))
  })
}

function isUp({ url }: Registry): Promise<boolean> {
  return send(url, { method: 'GET', target: '/-/ping', headers: {}, body: Buffer.alloc(0) }).then(
    () => true,
    () => false,
  )
}

async function createUser(url: string): Promise<string> {
  const { status, body } = await send(url, {
    method: 'PUT',
    target: '/-/user/org.couchdb.user:publisher',
    headers: { 'content-type': 'application/json' },
    body: Buffer.from(JSON.stringify({ name: 'publisher', password: randomUUID() })),
  })
  if (status !== 201) throw new Error(`Verdaccio refused to create a user (${status}): ${body}`)
  const created: { token: string } = JSON.parse(body.toString())
  return created.token
}
