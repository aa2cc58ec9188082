// Every outside write, under every fault. After the same command has run again, the release must be whole.

import { expect } from 'bun:test'
import { joinNotesPartsWithManualText } from '../../src/notes/custom-markers-and-checksum.ts'
import * as faults from './faults.ts'
import type { Action, Matcher } from './proxy.ts'
import type { Running } from './run.ts'
import { distTagsOf, pageAt, pagesOf, readyProject, scenario, versionsOf } from './scenario.ts'
import type { World } from './world.ts'

export const WRITES: Record<string, { on: 'registry' | 'forgeProxy'; when: Matcher }> = {
  'tag push': { on: 'forgeProxy', when: faults.isPush(/\d+\.\d+\.\d+/) },
  'build push': { on: 'forgeProxy', when: faults.isPush(/^refs\/dripip\/builds\//) },
  upload: { on: 'registry', when: faults.isUpload },
  'dist-tag': { on: 'registry', when: faults.isDistTagWrite },
  'pointer push': { on: 'forgeProxy', when: faults.isPush(/(latest|next)$/) },
  'GitHub create': { on: 'forgeProxy', when: faults.isReleaseCreate },
  'GitHub update': { on: 'forgeProxy', when: faults.isReleaseUpdate },
  stage: { on: 'registry', when: faults.isStage },
  approval: { on: 'registry', when: faults.isApproval },
  rejection: { on: 'registry', when: faults.isRejection },
  deprecation: { on: 'registry', when: faults.isDeprecation },
  'GitHub delete': { on: 'forgeProxy', when: faults.isReleaseDelete },
  asset: { on: 'forgeProxy', when: faults.isAssetUpload },
  comment: { on: 'forgeProxy', when: faults.isCommentWrite },
}

/** All but the hang last for the whole first run, so that its own retries cannot get through. */
export const FAULTS: Record<string, (kill: () => void) => { act: Action; times?: number }> = {
  '403': () => ({ act: faults.refuse(403) }),
  '404': () => ({ act: faults.refuse(404) }),
  '503': () => ({ act: faults.refuse(503) }),
  'stored, then 504': () => ({ act: faults.storeThenFail(504) }),
  hang: () => ({ act: faults.hang(), times: 1 }),
  'killed before': (kill) => ({ act: faults.during(kill, { stored: false }) }),
  'killed after': (kill) => ({ act: faults.during(kill, { stored: true }) }),
}

const WRITES_OF = {
  stable: ['tag push', 'upload', 'dist-tag', 'pointer push', 'GitHub create', 'GitHub update'],
  preview: ['tag push', 'upload', 'pointer push', 'GitHub create', 'GitHub update'],
  pr: ['upload', 'comment'],
}

export type Case = [command: string, write: string, fault: string, checkout: 'same' | 'new']

export const MATRIX: Case[] = Object.entries(WRITES_OF).flatMap(([command, writes]) =>
  writes.flatMap((write) =>
    Object.keys(FAULTS).flatMap((fault) =>
      (['same', 'new'] as const).map((checkout): Case => [command, write, fault, checkout]),
    ),
  ),
)

/** Runs the command under the fault, which must be met, and takes the fault away again. */
export async function runUnderFault(
  world: World,
  start: (env: Record<string, string>) => Running,
  write: string,
  fault: string,
  only: Matcher = () => true,
) {
  const { on, when } = WRITES[write]
  const rule = world[on].add({
    when: (request) => when(request) && only(request),
    ...FAULTS[fault](() => running.kill('SIGKILL')),
  })
  const running = start(fault === 'hang' ? { DRIPIP_TIMEOUT_MS: '2000' } : {})
  const result = await running
  expect(rule.hits, result.stderr).toBeGreaterThan(0)
  world[on].clear()
  return result
}

export function recovers([command, write, fault, checkout]: Case): void {
  scenario(`${command}, ${write}: ${fault}; then again in the ${checkout} checkout`, async (world) => {
    const project = await readyProject(world)
    const [head, manifest] = [await project.head(), project.read('package.json')]
    const args = command === 'pr' ? ['pr', '--number', '4'] : [command]
    if (command === 'pr')
      world.github.state.pulls.push({
        number: 4,
        state: 'open',
        title: '',
        head: { ref: 'x', sha: head, owner: 'acme' },
        base: { ref: 'main' },
      })
    if (command === 'stable') await addSharedPage(world)

    const first = await runUnderFault(world, (env) => project.dripip(args, env), write, fault)
    // Exit code 0 must mean complete. A missing comment is the one thing that is only a warning.
    if (first.code === 0 && write !== 'comment') await expectComplete(world, command, head)
    else if (first.code === 1) expect(first.stderr).toMatch(/remaining: .*Run the same command again/s)

    const again = checkout === 'same' ? project : await world.clone()
    const { code, stderr } = await again.dripip(args)
    expect(code, stderr).toBe(0)
    await expectComplete(world, command, head)
    expect(again.read('package.json')).toBe(manifest)
  })
}

/** The shared pre-release that an earlier preview left, with a person's words in it. */
async function addSharedPage(world: World): Promise<void> {
  await world.github.git('tag', 'next', '1.0.0')
  const body = joinNotesPartsWithManualText({ opening: [], sections: [], closing: [] }, [
    { section: undefined, side: 'start', text: 'By hand.' },
  ])
  const { state } = world.github
  const stored = { target_commitish: 'main', assets: [], author: state.viewer, created_at: '', published_at: '' }
  state.releases.push({
    id: 1,
    tag_name: 'next',
    name: '1.0.1-next.1',
    body,
    draft: false,
    prerelease: true,
    ...stored,
  })
}

async function expectComplete(world: World, command: string, head: string): Promise<void> {
  const [version, ...others] = await versionsOf(world)
  const { '1.0.0': _, ...tags } = await world.remoteTags()
  const distTags = await distTagsOf(world)
  expect([others, (await world.packument())?.versions[version].gitHead]).toEqual([[], head])
  if (command === 'stable') {
    expect([distTags, tags]).toEqual([
      { latest: '1.1.0', next: '1.1.0' },
      { '1.1.0': head, latest: head, next: head },
    ])
    expect(pagesOf(world)).toEqual(['next: 1.1.0', '1.1.0: 1.1.0'])
    expect(['1.1.0', 'next'].map((tag) => pageAt(world, tag)?.body?.includes('By hand.'))).toEqual([true, false])
  } else if (command === 'preview') {
    expect([distTags?.next, tags, pagesOf(world)]).toEqual([
      '1.1.0-next.1',
      { '1.1.0-next.1': head, next: head },
      ['next: 1.1.0-next.1'],
    ])
  } else {
    expect([version, distTags?.['pr.4'], tags]).toEqual([expect.stringMatching(/^0\.0\.0-pr\.4\.1\./), version, {}])
    expect(world.github.state.comments).toMatchObject([{ body: expect.stringContaining(version) }])
  }
}
