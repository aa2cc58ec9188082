import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { anonymousNpmrc } from '../environment.ts'
import { makeTempDir, writeFiles } from '../files.ts'
import { FULL_NAME } from '../github/state.ts'
import type { Env } from '../run.ts'
import type { World } from '../world.ts'

/** The variables that give a job an identity, and keep it from Sigstore. */
export function identityEnv(world: World, visibility = 'private'): Env {
  return {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${world.registry.url}/id-token?visibility=${visibility}`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'request-token',
    NODE_OPTIONS: `--require ${fileURLToPath(new URL('sigstore.cjs', import.meta.url))}`,
    SIGSTORE_FAULT: join(world.dir, 'sigstore-fault'),
  }
}

/** A GitHub Actions job that has an identity, and no npm token. */
export function trustedJob(world: World, { visibility = 'private', event = 'push', payload = {} } = {}): Env {
  const HOME = makeTempDir('runner-home', world.dir)
  writeFiles(HOME, { '.npmrc': anonymousNpmrc(world.registry.url) })
  const own = { HOME, GITHUB_WORKFLOW_REF: `${FULL_NAME}/.github/workflows/ship.yml@refs/heads/main` }
  return world.actionsEnv(
    event,
    { ...payload, repository: { visibility } },
    { ...identityEnv(world, visibility), ...own },
  )
}
