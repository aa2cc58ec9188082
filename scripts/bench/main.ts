// Times dripip beside its peers, against loopback servers. `npm run bench -- "dry run"` runs the jobs with those words.

import { formatTable } from '../../src/cli/views/columns-and-paragraphs.ts'
import { NEWER_NODE, useTools } from '../../test/support/tools.ts'
import { createWorld, type World } from '../../test/support/world.ts'
import type { NewWorld } from './job.ts'
import { JOBS } from './jobs.ts'

const [words = ''] = process.argv.slice(2)

for (const [title, { target, run }] of Object.entries(JOBS).filter(([title]) => title.includes(words))) {
  const worlds: World[] = []
  const newWorld: NewWorld = async (options) => {
    const world = await createWorld(options)
    worlds.push(world)
    // The peers need it, and so every tool's npm runs on it.
    await useTools(world, NEWER_NODE)
    return world
  }
  const figures = await run(newWorld).finally(() => Promise.all(worlds.map((world) => world.stop())))
  const rows = figures.map(({ name, ms, megabytes }) => [
    name,
    `${ms.toFixed(0)} ms`,
    megabytes ? `${megabytes.toFixed(0)} MB` : '',
  ])
  const [own = 0, ...peers] = figures.map(({ ms }) => ms)
  const ratio = own / Math.min(...peers)
  const verdict = target
    ? `: ${ratio.toFixed(2)} times the fastest peer, for a target of ${target} (${ratio <= target ? 'met' : 'missed'})`
    : ''
  console.log([title + verdict, ...formatTable(rows), ''].join('\n'))
}
