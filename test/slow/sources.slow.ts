// The line with which a workflow installs dripip, on each source that init or the manual advises.

import { expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { renderDripipInstall } from '../../src/setup/workflow/templates/install-dripip-and-npm.ts'
import { makeTempDir } from '../support/files.ts'
import { serve } from '../support/http.ts'
import { ROOT } from '../support/installed-package.ts'
import { MANAGERS } from '../support/managers.ts'
import { packOwn } from '../support/own-package.ts'
import { type Env, outputOf } from '../support/run.ts'
import { scenario } from '../support/scenario.ts'
import { useTools } from '../support/tools.ts'
import type { World } from '../support/world.ts'

/** What the installed dripip says that its version is. */
async function versionFrom(world: World, DRIPIP: string, env: Env = world.env): Promise<string> {
  const prefix = makeTempDir('prefix', world.dir)
  await outputOf('sh', ['-c', renderDripipInstall('"$DRIPIP"')], {
    cwd: world.dir,
    env: { ...env, DRIPIP, npm_config_prefix: prefix },
  })
  return outputOf(join(prefix, 'bin/dripip'), ['version'], { cwd: world.dir, env: world.env })
}

for (const npm of ['npm 10', 'npm 11', 'npm 12'] as const)
  scenario(`${npm} installs dripip by version, and from a tarball, its address and a git URL`, async (world) => {
    await useTools(world, ...MANAGERS[npm].tools)
    const { name, tarball } = await packOwn(world)
    await outputOf('npm', ['publish', tarball], { cwd: world.dir, env: world.env })
    const server = await serve(async () => ({ status: 200, body: readFileSync(tarball) }))
    try {
      for (const source of [`${name}@1.0.0`, tarball, `dripip@file:${tarball}`, `${server.url}/dripip.tgz`])
        expect(await versionFrom(world, source), source).toMatch(/^\d+\.\d+\.\d+/)
    } finally {
      await server.stop()
    }
    // The build's own dependencies come from the developer's registry. Its Bun must not come from this checkout.
    const env = { ...process.env, PATH: world.env.PATH }
    expect(await versionFrom(world, `git+${pathToFileURL(ROOT)}`, env)).toBe('0.0.0-dripip')
  })
