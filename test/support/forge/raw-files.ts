import { spawnSync } from 'node:child_process'
import type { Answer } from '../http.ts'
import type { Repository } from './repository.ts'
import { Refusal } from './routing.ts'

/** A file of any commit, as it is. `path` is `<sha>/<file>`. */
export function serveRawFile({ gitDir, env }: Repository, path: string): Answer {
  const name = decodeURIComponent(path).replace('/', ':')
  const { status, stdout } = spawnSync('git', ['cat-file', 'blob', name], { cwd: gitDir, env })
  if (status !== 0 || !/^[0-9a-f]{40}:/.test(name)) throw new Refusal(404, 'Not Found')
  return { status: 200, headers: { 'content-type': 'application/octet-stream' }, body: stdout }
}
