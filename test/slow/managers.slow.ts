// Each package manager, after a real install, with one package and with a workspace.

import { expect } from 'bun:test'
import { writeFiles } from '../support/files.ts'
import { installedWith, MANAGERS, YARN_1, yarnrc } from '../support/managers.ts'
import { startProxy } from '../support/proxy.ts'
import { outputOf } from '../support/run.ts'
import { distTagsOf, expectType, land, manifest, readyProject, scenario } from '../support/scenario.ts'
import { useTools } from '../support/tools.ts'
import { expectEvenRelease, unevenPackage } from '../support/uneven-package.ts'
import { installed, touching, versionsIn, workspace } from '../support/workspace.ts'

for (const [label, manager] of Object.entries(MANAGERS)) {
  scenario(`${label}: every kind of release, with each script run once`, async (world) => {
    const hooks = ['prepublishOnly', 'prepack', 'publish', 'postpublish']
    const scripts = Object.fromEntries(hooks.map((hook) => [hook, `node note.js ${hook}`]))
    const note =
      "require('fs').appendFileSync('hooks.log', process.argv[2] + ' ' + require('./package.json').version + ',')"
    const project = await installedWith(world, manager, { ...manifest(world, { scripts }), 'note.js': note })
    const head = await land(project, 'feat: start')
    await expectType(project, ['preview'], 'did_publish')
    expect(project.read('hooks.log')).toBe(hooks.map((hook) => `${hook} 0.1.0-next.1,`).join(''))
    await expectType(project, ['stable'], 'did_publish')
    await expectType(project, ['stable'], 'did_not_publish')
    await expectType(project, ['pr', '--number', '4', '--skip-github'], 'did_publish')
    await expectType(project, ['cleanup', '--number', '4'], 'cleanup')
    expect(await distTagsOf(world)).toEqual({ latest: '0.1.0', next: '0.1.0' })
    expect([(await world.packument()).versions['0.1.0'].gitHead, await project.git('status', '--porcelain')]).toEqual([
      head,
      '',
    ])
    await world.install(world.name)
  })

  scenario(`${label}: overrides apply, executable bits stay, and a dropped link is named`, async (world) => {
    const files = unevenPackage(world)
    // The install script can only run once it is executable.
    const project = await installedWith(world, manager, manifest(world))
    project.write(files)
    await expectEvenRelease(world, project)
  })

  scenario(`${label}: a workspace installs with the siblings of the same release`, async (world) => {
    const outside = `${world.name}-outside`
    writeFiles(world.dir, { 'outside/package.json': { name: outside, version: '1.0.0' } })
    await outputOf('npm', ['publish'], { cwd: `${world.dir}/outside`, env: world.env })
    const [files, root] = manager.catalog?.(outside) ?? [{}, {}]
    const dependencies = { '@/a': manager.sibling, [outside]: manager.catalog ? 'catalog:' : '^1.0.0' }
    const scripts = { prepublishOnly: 'node index.js', prepack: 'node index.js', postpublish: 'node index.js' }
    const project = await installedWith(world, manager, {
      ...workspace(world, { a: {}, b: { dependencies, scripts } }, root),
      ...files,
    })
    await project.commit('feat: start', touching('a', 'b'))

    for (const [spec, ...args] of [
      ['b@pr.4', 'pr', '--number', '4'],
      ['b@next', 'preview'],
      ['b', 'stable'],
    ]) {
      const { a, b } = versionsIn(await expectType(project, [...args, '--skip-github'], 'did_publish'))
      expect(await installed(world, spec)).toEqual({ version: b, a })
      await project.push()
    }
    await land(project, 'fix: mend b alone', touching('b'))
    await expectType(project, ['stable', '--skip-github'], 'did_publish')
    const published = (await world.packument(`${world.scope}/b`)).versions['0.1.1']
    expect(published.dependencies).toEqual({ [`${world.scope}/a`]: '^0.1.0', [outside]: '^1.0.0' })
    expect(await project.git('status', '--porcelain')).toBe('')
  })
}

scenario("a Yarn 1 script publishes to npm's registry, and not to the one that Yarn hands down", async (world) => {
  await useTools(world, YARN_1)
  const yarnsOwn = await startProxy(world.registry.url)
  writeFiles(world.home, { '.yarnrc': yarnrc(yarnsOwn.url) })
  const scripts = { release: `echo "$npm_config_registry" && ${world.cli.join(' ')} stable` }
  const project = await readyProject(world, manifest(world, { scripts }))
  const output = await outputOf('yarn', ['release'], { cwd: project.dir, env: world.env }).finally(yarnsOwn.stop)
  expect([output.includes(yarnsOwn.url), yarnsOwn.requests, (await distTagsOf(world)).latest]).toEqual([
    true,
    [],
    '1.1.0',
  ])
})
