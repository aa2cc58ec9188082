// The workflow that init writes, run by a runner that is not ours.

import { describe, expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { ACT, runAct } from '../support/act.ts'
import { BUILD_FILES, BUILT, WORKFLOW } from '../support/generated-workflow.ts'
import { identityEnv, onNpm } from '../support/npm/scenarios.ts'
import { packOwn } from '../support/own-package.ts'
import { distTagsOf, expectType, land, manifest, pagesOf } from '../support/scenario.ts'
import { imported } from '../support/workspace.ts'

const LATER_JOB = `
  tell:
    needs: deliver
    if: needs.deliver.outputs.released == 'true'
    runs-on: ubuntu-latest
    steps:
      - run: echo "Told of $VERSION."
        env:
          VERSION: \${{ needs.deliver.outputs.version }}
`

describe.skipIf(!ACT)('under act', () => {
  onNpm(
    'trusted publishing alone releases a preview and a stable, moves next, and tells a later job',
    async (world) => {
      const fields = { ...BUILT, scripts: { build: 'node build.js', test: 'node dist/index.js' } }
      const project = await world.project({ ...manifest(world, fields), ...BUILD_FILES })
      await expectType(project, ['init', '--yes'], 'init')
      // As init advises for a dripip that was built from source.
      const workflow = project.read(WORKFLOW).replace(/DRIPIP: .*/, 'DRIPIP: ./tool.tgz') + LATER_JOB
      const tarball = readFileSync((await packOwn(world)).tarball)
      await land(project, 'feat: release with dripip', { [WORKFLOW]: workflow, 'tool.tgz': tarball })
      Object.assign(world.npm.state, { token: [], publisher: ['publish', 'dist-tag'] })

      for (const [event, version] of [
        ['push', '0.1.0-next.1'],
        ['workflow_dispatch', '0.1.0'],
      ] as const) {
        const { code, log } = await runAct(world, event, identityEnv(world))
        expect([code, log], log).toEqual([0, expect.stringContaining(`Told of ${version}.`)])
        expect(await imported(world, `${world.name}@next`), log).toEqual({ version })
      }
      expect([await distTagsOf(world), pagesOf(world).at(-1)]).toEqual([
        { latest: '0.1.0', next: '0.1.0' },
        '0.1.0: 0.1.0',
      ])
    },
  )
})
