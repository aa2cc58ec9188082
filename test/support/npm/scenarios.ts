import { makeTempDir, writeFiles } from '../files.ts'
import type { Env } from '../run.ts'
import { scenario } from '../scenario.ts'
import type { World } from '../world.ts'
import type { NpmStandIn } from './index.ts'

export { identityEnv, trustedJob } from './trusted-job.ts'

export const APPROVE = ['approve', '--yes', '--otp', '123456']

/** A scenario whose registry behaves as the public one does. */
export function onNpm(name: string, body: (world: World & { npm: NpmStandIn }) => Promise<void>): void {
  scenario(name, (world) => body(world as World & { npm: NpmStandIn }), { playsNpm: true })
}

/** An npm on PATH that says it is this version. */
export function npmSaying(world: World, version: string): Env {
  const script = `#!/bin/sh\n[ "$1" = --version ] && echo ${version} && exit\nPATH=${world.env.PATH} exec npm "$@"\n`
  const dir = makeTempDir('old-npm', world.dir)
  writeFiles(dir, { npm: script }, 0o755)
  return { PATH: `${dir}:${world.env.PATH}` }
}
