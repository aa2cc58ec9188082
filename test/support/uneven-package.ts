// A package that each manager would pack in its own way.

import { expect } from 'bun:test'
import { chmodSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expectType, land, manifest } from './scenario.ts'

export const unevenPackage = (world) => ({
  ...manifest(world, {
    main: 'src/index.ts',
    files: ['dist', 'src', 'tools'],
    scripts: { prepack: 'node build.js', postinstall: './tools/install.sh' },
    publishConfig: { main: 'dist/index.js', bin: { widget: 'dist/index.js' }, engines: { node: '>=18' } },
  }),
  'build.js':
    "const fs = require('fs'); fs.mkdirSync('dist', { recursive: true }); fs.writeFileSync('dist/index.js', '')",
  'src/index.ts': 'export const size: number = 1',
  'tools/install.sh': '#!/bin/sh\n',
})

/** Releases it, and checks what a user then installs. */
export async function expectEvenRelease(world, project) {
  symlinkSync('../src/index.ts', join(project.dir, 'tools/linked.ts'))
  chmodSync(join(project.dir, 'tools/install.sh'), 0o755)
  await land(project, 'feat: start')
  const { warnings } = await expectType(project, ['stable', '--skip-github'], 'did_publish')

  const folder = join(await world.install(world.name), 'node_modules', world.name)
  const { main, bin, engines } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  expect({ main, bin, engines }).toEqual({
    main: 'dist/index.js',
    bin: { widget: 'dist/index.js' },
    engines: { node: '>=18' },
  })
  expect(statSync(join(folder, 'tools/install.sh')).mode & 0o100).toBe(0o100)
  const isLinkShipped = statSync(join(folder, 'tools/linked.ts'), { throwIfNoEntry: false }) !== undefined
  expect(warnings.map(({ details }) => details.found)).toEqual(isLinkShipped ? [] : [['tools/linked.ts']])
}
