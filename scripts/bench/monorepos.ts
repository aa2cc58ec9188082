import { trustedJob } from '../../test/support/npm/trusted-job.ts'
import { workspace } from '../../test/support/workspace.ts'
import type { Checkout, World } from '../../test/support/world.ts'
import { TENFOLD, workspaceHistory } from './histories.ts'
import { entrant, letGitPush, type NewWorld } from './job.ts'
import { type Entrant, type Figures, race, runOnce } from './measure.ts'
import type { Network } from './networks.ts'
import { DRIPIP, type MonorepoTool, monorepoTools } from './tools.ts'

/** Each member but the first depends on an earlier one. */
function membersOf(length: number, version?: string): Record<string, Record<string, unknown>> {
  const fieldsOf = (index: number) =>
    index > 0 ? { dependencies: { [`@/m${(index - 1) >> 2}`]: version ?? '*' } } : {}
  return Object.fromEntries(
    Array.from({ length }, (_, index) => [`m${index}`, { ...(version && { version }), ...fieldsOf(index) }]),
  )
}

export async function largeWorkspace(newWorld: NewWorld): Promise<Figures[]> {
  const world = await newWorld()
  const members = membersOf(200)
  const project = await world.project(workspace(world, members))
  const names = Object.keys(members).map((short) => `${world.scope}/${short}`)
  await project.commitMany(workspaceHistory(names, { ...TENFOLD, tags: 5000 }))
  await project.git('reset', '--hard', '--quiet')
  await project.push('--tags', 'HEAD')
  for (const git of [project.git, world.github.git]) await git('gc', '--quiet')
  return race(
    [
      entrant('status', [DRIPIP, 'status'], world, project, '200 of 200'),
      entrant('stable --dry-run', [DRIPIP, 'stable', '-d'], world, project, '200 packages'),
    ],
    5,
  )
}

async function changeFirst(project: Checkout, files = {}): Promise<void> {
  await project.commit('feat: change the first', { 'packages/m0/change.txt': crypto.randomUUID(), ...files })
  await project.push()
}

/** Every member is released each time, since all of them need the first. */
async function releaser(world: World, tool: MonorepoTool, length: number): Promise<Entrant> {
  const project = await world.project({ ...workspace(world, membersOf(length, tool.version)), ...tool.files })
  await letGitPush(world, project)
  let releases = 0
  const prepare = (): Promise<void> => {
    releases++
    return changeFirst(project, tool.change?.(`${world.scope}/m0`))
  }
  const isRight = async (): Promise<boolean> => {
    const tags = Object.keys(await world.remoteTags()).filter((tag) => /@\d/.test(tag))
    const last = await world.packument(`${world.scope}/m${length - 1}`)
    return tags.length === releases * length && Object.keys(last?.versions ?? {}).length === releases
  }
  const own = entrant(tool.name, tool.stable, world, project, '')
  // changesets reads no .npmrc.
  const forPeers = { NX_DAEMON: 'false', npm_config_registry: world.registry.url }
  return { ...own, env: { ...own.env, ...(tool.version && forPeers) }, prepare, isRight }
}

export async function releasersByToken(newWorld: NewWorld): Promise<Figures[]> {
  const entrants: Entrant[] = []
  for (const tool of await monorepoTools()) entrants.push(await releaser(await newWorld(), tool, 50))
  return race(entrants, 5)
}

/** With no token, and no provenance. changesets starts npm for each member on either route, so it is left out. */
export async function releasersByIdentity(newWorld: NewWorld, network?: Network): Promise<Figures[]> {
  const entrants: Entrant[] = []
  for (const tool of (await monorepoTools()).slice(0, 2)) {
    const world = await newWorld({ playsNpm: true })
    const own = await releaser(world, tool, 50)
    // A package must exist before it can have a publisher.
    await runOnce(own)
    Object.assign(world.npm?.state ?? {}, { publisher: ['publish', 'dist-tag'] })
    const { NODE_OPTIONS: _, ...job } = trustedJob(world, { event: 'workflow_dispatch' })
    entrants.push({ ...own, env: { ...own.env, ...job } })
    await network?.(world)
  }
  return race(entrants, network ? 3 : 5)
}

export async function manyMembers(newWorld: NewWorld): Promise<Figures[]> {
  const entrants: Entrant[] = []
  for (const length of [50, 250, 500]) {
    const tool = { name: `${length} members`, stable: [DRIPIP, 'stable', '--skip-github'] }
    entrants.push(await releaser(await newWorld(), tool, length))
  }
  return race(entrants, 1)
}

/** A stable that follows a preview, and so has a page of previews to empty. */
export async function forgeCalls(newWorld: NewWorld): Promise<Figures[]> {
  const figures: Figures[] = []
  for (const [name, dripip] of Object.entries({
    members: {},
    'members as one product': { groups: [['*']], tagFormat: 'v{version}' },
  })) {
    const world = await newWorld()
    const project = await world.project(workspace(world, membersOf(20), { dripip }))
    const prepare = async (): Promise<void> => {
      await changeFirst(project)
      await project.dripip(['preview'])
      world.githubProxy.requests.length = 0
    }
    const raced = await race([{ ...entrant('', [DRIPIP, 'stable'], world, project, 'Released'), prepare }], 1)
    const calls = world.githubProxy.requests.filter(({ path }) => path.startsWith('/api/')).length
    figures.push(...raced.map((one) => ({ ...one, name: `20 ${name}: ${calls} calls` })))
  }
  return figures
}
