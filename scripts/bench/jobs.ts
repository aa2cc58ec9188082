import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import type { Checkout, World } from '../../test/support/world.ts'
import { packageHistory, type Size, series, TENFOLD, USUAL } from './histories.ts'
import { entrant, type Job, letGitPush, type NewWorld } from './job.ts'
import { type Entrant, type Figures, race } from './measure.ts'
import { forgeCalls, largeWorkspace, manyMembers, releasersByIdentity, releasersByToken } from './monorepos.ts'
import { behindProxy, delayed, type Network, slowRegistry, withCertificate, withoutRegistry } from './networks.ts'
import { parserGrowth } from './parsers.ts'
import { DRIPIP, gitCliff, releaseTools, type Tool } from './tools.ts'

async function packageOf(world: World, size: Size, files?: Tool['files']): Promise<Checkout> {
  const project = await world.project({
    ...files?.(world),
    'package.json': { name: world.name, version: `1.${size.tags}.0` },
  })
  await letGitPush(world, project)
  await project.commitMany(packageHistory(size))
  await project.push('--tags', 'HEAD')
  // As after a clone.
  for (const git of [project.git, world.github.git]) await git('gc', '--quiet')
  return project
}

function nextVersion(size: Size, target: number): Job {
  const run: Job['run'] = async (newWorld) => {
    const world = await newWorld()
    const project = await packageOf(world, size)
    const next = `1.${size.tags + 1}.0`
    return race(
      [
        entrant('dripip', [DRIPIP, 'get-next-version'], world, project, next),
        entrant('git-cliff', await gitCliff(), world, project, next),
      ],
      21,
    )
  }
  return { target, run }
}

async function releasers(newWorld: NewWorld, mode: 'stable' | 'dryRun', network?: Network): Promise<Figures[]> {
  const entrants: Entrant[] = []
  // The peers have a registry's address built in, which they would use.
  for (const tool of (await releaseTools()).slice(0, network === withoutRegistry ? 1 : undefined)) {
    const world = await newWorld()
    const project = await packageOf(world, USUAL, tool.files)
    await network?.(world)
    let minor = USUAL.tags
    const prepare = async (): Promise<void> => {
      if (minor++ > USUAL.tags) await project.commitMany(series(USUAL.unreleased))
      await project.push()
    }
    const isRight = async (): Promise<boolean> =>
      (await world.packument())?.['dist-tags'].latest === `1.${minor}.0` &&
      world.github.state.releases.some(({ tag_name }) => tag_name.endsWith(`1.${minor}.0`))
    const own = entrant(tool.name, tool[mode], world, project, `1.${USUAL.tags + 1}.0`)
    entrants.push(mode === 'stable' ? { ...own, prepare, isRight } : own)
  }
  return race(entrants, network ? 5 : 9)
}

async function longSeries(newWorld: NewWorld): Promise<Figures[]> {
  const entrants: Entrant[] = []
  for (const unreleased of [10_000, 100_000]) {
    const world = await newWorld()
    const project = await packageOf(world, { commits: unreleased + 1, tags: 1, unreleased })
    for (const args of [['get-next-version'], ['stable', '--dry-run']]) {
      entrants.push(entrant(`${args.join(' ')}, ${unreleased}`, [DRIPIP, ...args], world, project, '1.2.0'))
    }
  }
  return race(entrants, 5)
}

/** By `deliver`, so that the peak is dripip's own, and not that of the npm which packs. */
async function largeTarball(newWorld: NewWorld): Promise<Figures[]> {
  const world = await newWorld()
  const project = await world.project()
  await project.commit('feat: add data')
  await project.push()
  for (let part = 0; part < 4; part++) project.write({ [`data/${part}.bin`]: randomBytes(50e6) })
  const parcel = join(world.dir, 'parcel')
  await project.dripip(['stable', '--pack', parcel])
  return race([entrant('deliver --dry-run', [DRIPIP, 'deliver', parcel, '-d'], world, project, '200.1 MB')], 3)
}

function stable(target: number | undefined, network?: Network): Job {
  return { target, run: (newWorld) => releasers(newWorld, 'stable', network) }
}

export const JOBS: Record<string, Job> = {
  'next version, usual': nextVersion(USUAL, 1.4),
  'next version, tenfold': nextVersion(TENFOLD, 0.45),
  'dry run, usual': { target: 0.45, run: (newWorld) => releasers(newWorld, 'dryRun') },
  'whole stable, usual': stable(0.85),
  'whole stable, with a certificate bundle': stable(0.85, withCertificate),
  'whole stable, behind a proxy': stable(0.85, behindProxy),
  'whole stable, with no configured registry': stable(undefined, withoutRegistry),
  'whole stable, with 40 ms of delay': stable(undefined, delayed),
  '50 members, by a token': { target: 1, run: releasersByToken },
  '50 members, by trusted publishing': { target: 1, run: (newWorld) => releasersByIdentity(newWorld) },
  '50 members, on a slow registry': { target: 0.5, run: (newWorld) => releasersByIdentity(newWorld, slowRegistry) },
  'calls to the forge': { run: forgeCalls },
  'many members released': { run: manyMembers },
  'long series': { run: longSeries },
  '200 members': { run: largeWorkspace },
  'a tarball of 200 MB': { run: largeTarball },
  'parsers, at one size and at four times that': { run: parserGrowth },
}
