import { expect } from 'bun:test'
import { join } from 'node:path'
import { COMMANDS } from '../../src/cli/commands/index.ts'
import type { Runtime } from './installed-package.ts'
import { distTagsOf, expectType, land, scenario } from './scenario.ts'
import { installed, touching, workspace } from './workspace.ts'

/** One project's life on the packed package. It has what loads each bundled library: YAML, globs, settings, bad JSON. */
export function runsEveryCommand(runtime: Runtime): void {
  const flow = async (world) => {
    const members = { a: { version: '1.0.0' }, b: { dripip: { paths: ['../../common'] } } }
    const project = await world.project({
      ...workspace(world, members, { workspaces: undefined }),
      'pnpm-workspace.yaml': 'packages: [packages/*]\n',
    })
    const [a, parcel, ran] = [`${world.scope}/a`, join(world.dir, 'parcel'), new Set()]
    const dripip = (line, type = line.split(' ')[0].replaceAll('-', '_')) => {
      ran.add(line.split(' ')[0])
      return expectType(project, line.split(' '), type, { DENO_NO_UPDATE_CHECK: '1' })
    }

    for (const line of ['help', 'version', 'completion zsh', 'init --yes']) await dripip(line)
    await land(project, 'feat: start', touching('a'))
    for (const line of ['status', 'log --write CHANGELOG.md', 'get-next-version']) await dripip(line)
    await dripip('preview', 'did_publish')
    await dripip(`stable --pack ${parcel}`, 'did_pack')
    await dripip(`deliver ${parcel}`, 'did_publish')
    expect((await dripip(`get-current-commit-version --package ${a}`)).value).toBe('0.1.0')
    await dripip(`version-branch 0.1 --package ${a}`)

    await project.git('switch', '--create', 'topic')
    await project.commit('fix: mend a', touching('a'))
    await world.openPullRequest(project, { number: 4 })
    expect((await dripip(`check --package ${a}`)).apis).toMatchObject([{ baseline: '0.1.0', findings: [] }])
    expect((await dripip('get-current-pr-num')).value).toBe(4)
    await dripip('pr', 'did_publish')
    await dripip('preview-or-pr', 'did_not_publish')
    await dripip('cleanup')
    expect((await dripip('approve')).staged).toEqual([])
    expect([await distTagsOf(world, a), await installed(world, 'a')]).toEqual([
      { latest: '0.1.0', next: '0.1.0' },
      { version: '0.1.0' },
    ])

    expect((await dripip(`yank ${a}@0.1.0`)).versions).toEqual([{ name: a, version: '0.1.0', state: 'published' }])
    expect((await dripip(`promote ${a}@0.1.0`)).actions).toContain(`Remove the deprecation of ${a}@0.1.0`)

    project.write({ 'package.json': '{\n  "name": "a",\n}' })
    expect((await dripip('status', 'invalid_package_json')).summary).toContain('on line 3')
    expect(ran).toEqual(new Set(COMMANDS.map(({ name }) => name)))
  }
  scenario(`every command runs from the npm package on ${runtime}`, flow, { runtime })
}
