// The registry's own process, started by registry.ts. It is plain JavaScript because Node 20 runs it.

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import verdaccio from 'verdaccio'

const dir = process.argv[2]

// The pipe closes however the parent ends, even by SIGKILL, so this process cannot outlive it.
process.stdin.on('close', () => process.exit()).resume()
process.on('SIGTERM', () => process.exit())
process.on('exit', () => rmSync(dir, { recursive: true, force: true }))

const server = await verdaccio.runServer({
  self_path: join(dir, 'config.yaml'),
  storage: join(dir, 'storage'),
  // The password is checked on every request, and bcrypt would make each one slow.
  auth: { htpasswd: { file: join(dir, 'htpasswd'), algorithm: 'sha1' } },
  uplinks: {},
  packages: { '**': { access: '$all', publish: '$authenticated', unpublish: '$authenticated' } },
  max_body_size: '200mb',
  userRateLimit: { windowMs: 1000, max: 1_000_000 },
  web: { enable: false },
  log: { type: 'stdout', format: 'json', level: 'fatal' },
})

server.listen(0, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${server.address().port}`))
