// Seeded histories of a team that seldom runs a failed release again. DRIPIP_TEST_SEEDS=17 or 1-100 chooses the seeds,
// DRIPIP_TEST_NPM=real uses the real npm in all of them, and DRIPIP_TEST_STORIES=1 prints the stories that end well too.

import { scenario } from '../scenario.ts'
import { APPROVE, nextEvent, runChecked } from './events.ts'
import { commit, type History, startHistory, useQuickNpm } from './history.ts'
import { checkEnd, checkStatus } from './invariants.ts'
import { approveOnWebsite, endScans, rejectOnWebsite } from './outside.ts'
import { inState } from './truth.ts'

/** `seeds` is a list such as `1-20,35`. */
export function histories(seeds: string, { npm = process.env.DRIPIP_TEST_NPM } = {}): void {
  for (const [first, last = first] of seeds.split(',').map((range) => range.split('-').map(Number))) {
    for (let seed = first; seed <= last; seed++) {
      const name = `the history of seed ${seed}${npm === 'real' ? ', with the real npm,' : ''} ends well`
      scenario(name, (world) => play(world as History['world'], seed, npm === 'real'), { playsNpm: true })
    }
  }
}

async function play(world: History['world'], seed: number, hasRealNpm: boolean): Promise<void> {
  if (!hasRealNpm) useQuickNpm(world)
  const history = await startHistory(world, seed)
  try {
    await begin(history)
    for (let left = history.random.pick([8, 9, 10, 11, 12]); left > 0; left--) await nextEvent(history)
    await checkStatus(history)
    await settle(history)
    await checkEnd(history)
  } catch (error) {
    history.breaches.set('the history could not go on', error.stack)
  }
  const breaches = [...history.breaches].map(([name, what]) => `${name}: ${what}`)
  const report = [`DRIPIP_TEST_SEEDS=${seed}`, ...breaches, '', ...history.story, '']
    .join('\n')
    .replaceAll(`${world.scope}/`, '')
  if (breaches.length > 0) throw new Error(report)
  if (process.env.DRIPIP_TEST_STORIES) console.log(report)
}

async function begin(history: History): Promise<void> {
  const { random, world, story, packages } = history
  for (const pkg of packages) await commit(history, 'feat', pkg)
  await runChecked(history, { args: ['stable', '--release-as', '1.0.0'] })
  const [scans, hasStatusRoute] = [random.chance(0.5), random.chance(0.5)]
  Object.assign(world.npm.state, { scans, hasStatusRoute })
  story.push(`the registry ${scans ? 'scans' : 'does not scan'}, and has ${hasStatusRoute ? 'a' : 'no'} status route`)
}

/** The trouble ends, and the team goes on as ever. Nobody goes back to an old commit. */
async function settle(history: History): Promise<void> {
  const { random, world, packages, line } = history
  // With no status route, a blocked version looks like one being scanned for a day. The route stands in for that day.
  const { state } = world.npm
  Object.assign(state, { scans: false, hasStatusRoute: state.hasStatusRoute || state.blocked.size > 0 })
  await endScans(history)
  await commit(history, 'chore', packages[0])
  await runChecked(history, { args: ['preview'] })

  if (inState(history.truth, 'staged').length > 0 && random.chance(0.4)) await runChecked(history, { args: APPROVE })
  while (inState(history.truth, 'staged').length > 0)
    await (random.chance(0.6) ? approveOnWebsite(history) : rejectOnWebsite(history))

  if (line) await commit(history, 'chore', packages[0], line.branch)
  for (const ref of history.tips.keys()) await runChecked(history, { args: ['stable'], ref })
}
