import { expect } from 'bun:test'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { runsEveryCommand } from '../support/every-command.ts'
import { writeFiles } from '../support/files.ts'
import { ROOT } from '../support/installed-package.ts'
import { packOwn } from '../support/own-package.ts'
import { outputOf, run } from '../support/run.ts'
import { scenario } from '../support/scenario.ts'

runsEveryCommand('node')

scenario('the npm package brings nothing along, and has its command, types and a schema', async (world) => {
  const { name, tarball } = await packOwn(world)
  const cwd = await world.install(tarball)
  expect(readdirSync(join(cwd, 'node_modules')).filter((entry) => !entry.startsWith('.'))).toEqual([name])
  expect(await outputOf(join(cwd, 'node_modules/.bin/dripip'), ['version'], { cwd, env: world.env })).toBe(
    '0.0.0-dripip',
  )

  const script = `import * as dripip from '${name}'\nconsole.log(Object.keys(dripip).join(), import.meta.resolve('${name}/schema.json'))`
  const [names, schema] = (
    await outputOf('node', ['--input-type=module', '--eval', script], { cwd, env: world.env })
  ).split(' ')
  expect([names, existsSync(new URL(schema))]).toEqual([
    'approve,check,cleanup,deliver,getCurrentCommitVersion,getCurrentPrNum,getNextVersion,init,log,pr,preview,previewOrPr,promote,stable,status,versionBranch,yank',
    true,
  ])
  writeFiles(cwd, {
    'use.mts': `import { stable } from '${name}'\nconst { kind } = await stable({ dryRun: true })\nexport const wrong: number = kind`,
  })
  const { stdout } = await run(
    join(ROOT, 'node_modules/.bin/tsc'),
    ['--noEmit', '--strict', '--module', 'nodenext', 'use.mts'],
    { cwd, env: world.env },
  )
  expect(stdout.match(/^\S+: error/gm)).toEqual(['use.mts(3,14): error'])
})

scenario("the binary loads neither a checkout's .env nor its bunfig.toml", async (world) => {
  const project = await world.project({
    '.env': 'FORCE_COLOR=1',
    'bunfig.toml': 'preload = ["./preload.js"]',
    'preload.js': 'process.exit(9)',
  })
  const { code, stdout } = await run(join(ROOT, 'dist/dripip'), ['status'], { cwd: project.dir, env: world.env })
  expect([code, stdout.includes('\x1b')]).toEqual([0, false])
})
