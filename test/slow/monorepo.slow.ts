// The recovery matrix, with the fault on the middle package of a chain.

import { expect } from 'bun:test'
import { FAULTS, runUnderFault } from '../support/matrix.ts'
import { distTagsOf, land, pagesOf, scenario, versionsOf } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const CHAIN = { a: {}, b: { dependencies: { '@/a': '*' } }, c: { dependencies: { '@/b': '*' } } }
const WRITES = ['tag push', 'upload', 'dist-tag', 'pointer push', 'GitHub create']
const isAboutB = ({ path, body }) => /\/b($|\/)/.test(path) || body.includes('/b@')

for (const write of WRITES) {
  for (const fault of Object.keys(FAULTS)) {
    scenario(`a workspace, ${write}: ${fault}; then again in a new checkout`, async (world) => {
      const project = await world.project(workspace(world, CHAIN))
      const head = await land(project, 'feat: start', touching('a', 'b', 'c'))
      await runUnderFault(world, (env) => project.dripip(['stable'], env), write, fault, isAboutB)
      const [b, c] = await Promise.all(['b', 'c'].map((short) => versionsOf(world, `${world.scope}/${short}`)))
      expect(c.length).toBeLessThanOrEqual(b.length)

      const { code, stderr } = await (await world.clone()).dripip(['stable'])
      expect(code, stderr).toBe(0)
      const names = Object.keys(CHAIN).map((short) => `${world.scope}/${short}`)
      for (const name of names) {
        expect([await versionsOf(world, name), await distTagsOf(world, name)]).toEqual([
          ['0.1.0'],
          { latest: '0.1.0', next: '0.1.0' },
        ])
      }
      const tags = names.flatMap((name) => ['0.1.0', 'latest', 'next'].map((tag) => [`${name}@${tag}`, head]))
      expect(await world.remoteTags()).toEqual(Object.fromEntries(tags))
      expect(pagesOf(world).sort()).toEqual(names.map((name) => `${name}@0.1.0: ${name}@0.1.0`))
      expect(await project.git('status', '--porcelain')).toBe('')
    })
  }
}
