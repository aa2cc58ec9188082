// Each package manager loads the same copy of a sibling after init as before it, and no published range gets narrower.

import { expect } from 'bun:test'
import { WORKFLOW } from '../support/generated-workflow.ts'
import { CORE_FOLDER, copiesLoaded, publishCore } from '../support/links.ts'
import { installedWith, MANAGERS } from '../support/managers.ts'
import { migrate } from '../support/migration.ts'
import { outputOf } from '../support/run.ts'
import { expectType, land, scenario } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const pnpmFile = (links: boolean, more = '') => ({
  'pnpm-workspace.yaml': `packages: [packages/*]\nminimumReleaseAge: 0\nlinkWorkspacePackages: ${links}\n${more}`,
})

/** `hasProtocol` is whether it knows `workspace:`, and `plain` is what it loads for a plain range that fits. */
const SETUPS = {
  npm: { manager: MANAGERS['npm 11'], hasProtocol: false, plain: 'folder', files: {} },
  pnpm: { manager: MANAGERS.pnpm, hasProtocol: true, plain: 'registry', files: pnpmFile(false) },
  'pnpm that links': { manager: MANAGERS.pnpm, hasProtocol: true, plain: 'folder', files: pnpmFile(true) },
  'Yarn 1': { manager: MANAGERS['Yarn 1'], hasProtocol: false, plain: 'folder', files: {} },
  'Yarn 4': { manager: MANAGERS['Yarn 4'], hasProtocol: true, plain: 'folder', files: {} },
  Bun: { manager: MANAGERS.Bun, hasProtocol: true, plain: 'folder', files: {} },
}

const on = (range: string, fields: object = {}) => ({ version: '1.0.0', dependencies: { '@/core': range }, ...fields })

async function tag(project, names: string[]) {
  for (const name of names) await project.git('tag', name)
  await project.push(...names)
}

for (const [label, { manager, hasProtocol, plain, files }] of Object.entries(SETUPS)) {
  const install = (world, project) => outputOf(manager.command, ['install'], { cwd: project.dir, env: world.env })

  scenario(`${label}: init keeps each link, makes none, and narrows no published range`, async (world) => {
    const core = `${world.scope}/core`
    for (const version of ['0.9.0', '1.6.0']) await publishCore(world, version)
    const link = hasProtocol ? 'workspace:' : ''
    const published = {
      kit: on('^1.2.0'),
      current: on(`${link}^1.6.0`),
      any: on('*'),
      plugin: {
        version: '1.0.0',
        peerDependencies: { '@/core': '>=1.1.0' },
        devDependencies: { '@/core': `${link}^1.2.0` },
      },
    }
    const hidden = {
      app: on('~1.6.0', { private: true }),
      old: on('^0.9.0', { private: true }),
      aliased: { private: true, dependencies: { other: 'npm:@/core@^1.2.0' } },
    }
    const members = { core: { version: '1.6.0' }, ...published, ...hidden }
    const root = { scripts: { build: 'node packages/kit/index.js' } }
    const project = await installedWith(world, manager, {
      ...workspace(world, members, root),
      ...files,
      ...CORE_FOLDER,
    })
    await land(project, 'chore: lock')
    const tags = [`${core}@1.6.0`, ...Object.keys(published).map((short) => `${world.scope}/${short}@1.0.0`)]
    await tag(project, tags)

    const names = { kit: core, current: core, any: core, plugin: core, app: core, old: core, aliased: 'other' }
    const before = await copiesLoaded(world, project, names)
    expect(before).toMatchObject({ kit: plain, current: 'folder', any: plain, app: plain, old: 'registry' })
    await migrate(project)
    await install(world, project)
    expect(await copiesLoaded(world, project, names)).toEqual(before)

    await land(project, 'fix: mend', touching('core', ...Object.keys(published)))
    await expectType(project, ['stable', '--skip-github'], 'did_publish')
    const rangeOf = async (short: string, field = 'dependencies') =>
      (await world.packument(`${world.scope}/${short}`)).versions['1.0.1'][field][core]
    const ranges = [rangeOf('kit'), rangeOf('current'), rangeOf('any'), rangeOf('plugin', 'peerDependencies')]
    expect(await Promise.all(ranges)).toEqual(['^1.2.0', '^1.6.1', plain === 'folder' ? '*' : '>=0.0.0', '>=1.1.0'])
    expect(await project.git('status', '--porcelain')).toBe('')
  })

  scenario(`${label}: members build in order, also when one outgrows a range`, async (world) => {
    await publishCore(world, '1.6.0')
    const members = {
      app: on(`${hasProtocol ? 'workspace:' : ''}^1.2.0`, { scripts: { build: 'node build.js', test: 'node .' } }),
      core: { version: '1.6.0', scripts: { build: 'node build.js' } },
      plain: { private: true },
    }
    const project = await installedWith(world, manager, {
      ...workspace(world, members),
      ...files,
      'packages/core/build.js': `setTimeout(() => require('fs').writeFileSync('built.log', require('./package.json').version), 500)`,
      'packages/app/build.js': `require('fs').copyFileSync(require.resolve('${world.scope}/core/built.log'), 'saw.log')`,
    })
    await land(project, 'chore: lock')
    await tag(project, [`${world.scope}/core@1.6.0`, `${world.scope}/app@1.0.0`])
    await migrate(project)
    await install(world, project)
    const [, build] = project.read(WORKFLOW).match(/run: (.* build.*)/)
    await outputOf('sh', ['-c', build], { cwd: project.dir, env: world.env })
    expect(project.read('packages/app/saw.log')).toBe('0.0.0-dripip')

    await land(project, 'feat!: break', touching('core', 'app'))
    await expectType(project, ['stable', '--skip-github'], 'did_publish')
    expect(project.read('packages/app/saw.log')).toBe('2.0.0')
  })

  if (plain !== 'folder') continue

  scenario(`${label}: a "*" from an earlier init links once init has run again`, async (world) => {
    await publishCore(world, '1.6.0')
    const members = { core: {}, kit: { dependencies: { '@/core': '*' } } }
    const project = await installedWith(world, manager, { ...workspace(world, members), ...files, ...CORE_FOLDER })
    await migrate(project)
    await install(world, project)
    expect(await copiesLoaded(world, project, { kit: `${world.scope}/core` })).toEqual({ kit: 'folder' })
  })

  // npm has no catalogs, and refuses an override of a member.
  if (manager.command === 'npm') continue

  scenario(`${label}: a link through a catalog or an override stays`, async (world) => {
    const core = `${world.scope}/core`
    await publishCore(world, '1.6.0')
    const forced = { [core]: '^1.6.0' }
    const [extra, root] = {
      yarn: [hasProtocol ? { '.yarnrc.yml': `catalog:\n  "${core}": ^1.2.0\n` } : {}, { resolutions: forced }],
      pnpm: [pnpmFile(true, `catalog:\n  "${core}": ^1.2.0\noverrides:\n  "${core}": ^1.6.0\n`), {}],
      bun: [{}, { overrides: forced, workspaces: { packages: ['packages/*'], catalog: { [core]: '^1.2.0' } } }],
    }[manager.command]
    const members = { core: { version: '1.6.0' }, kit: on(hasProtocol ? 'catalog:' : '^1.2.0') }
    const project = await installedWith(world, manager, {
      ...workspace(world, members, root),
      ...extra,
      ...CORE_FOLDER,
    })
    const before = await copiesLoaded(world, project, { kit: core })
    await migrate(project)
    await install(world, project)
    expect([before, await copiesLoaded(world, project, { kit: core })]).toEqual([{ kit: 'folder' }, { kit: 'folder' }])
  })
}
