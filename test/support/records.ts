// Reads and writes the refs under refs/dripip/, as anyone who can push could.

import { expect } from 'bun:test'
import { isPush } from './faults.ts'
import type { Checkout, World } from './world.ts'

/** The names below refs/dripip/ on the remote, such as `yanked/1.1.0`. */
export async function recordsOn(world: World, checkout: Checkout, kind = ''): Promise<string[]> {
  const listing = await checkout.git('ls-remote', world.forge.gitDir, `refs/dripip/${kind}*`)
  return listing.match(/(?<=\trefs\/dripip\/).*/g) ?? []
}

export const openRecords = (world: World, checkout: Checkout) => recordsOn(world, checkout, 'open/')

export async function writeRecord(world: World, name: string, content: string | object): Promise<void> {
  const { git } = world.github
  const tree = await git('hash-object', '-w', '-t', 'tree', '/dev/null')
  const commit = await git('commit-tree', tree, '-m', typeof content === 'string' ? content : JSON.stringify(content))
  await git('update-ref', `refs/dripip/${name}`, commit)
}

/** Replaces the one open record with what `change` makes of it. */
export async function rewriteRecord(world: World, checkout: Checkout, change: (record) => string | object) {
  const names = await openRecords(world, checkout)
  expect(names).toHaveLength(1)
  const text = await world.github.git('log', '-1', '--format=%B', `refs/dripip/${names[0]}`)
  await writeRecord(world, names[0], change(JSON.parse(text)))
}

/** Makes the open record this many hours old. */
export function ageRecord(world: World, checkout: Checkout, hours: number): Promise<void> {
  const since = new Date(Date.now() - hours * 3_600_000).toISOString()
  return rewriteRecord(world, checkout, (record) => ({
    ...record,
    releases: record.releases.map((release) => ({ ...release, since })),
  }))
}

/** A well-formed record that no run wrote. It says that all is left to do after the upload. */
export function forgedRecord(world: World, ...releases: object[]) {
  const since = new Date().toISOString()
  const usual = { name: world.name, distTag: 'latest', upload: 'uploaded', since, left: ['point', 'announce'] }
  return { formatVersion: 1, branch: 'main', releases: releases.map((one) => ({ ...usual, waits: false, ...one })) }
}

/** Counts the requests that are made meanwhile. `git` has every one of git's, those of its pushes and fetches too. */
export async function costOf(world: World, work: () => Promise<unknown>) {
  const starts = [world.forgeProxy, world.registry].map(({ requests }) => requests.length)
  await work()
  const [forge, registry] = [world.forgeProxy, world.registry].map(({ requests }, at) => requests.slice(starts[at]))
  const api = forge.filter(({ path }) => path.startsWith('/api/'))
  return {
    pushes: forge.filter(isPush()).length,
    git: forge.length - api.length,
    api: api.length,
    registry: registry.length,
  }
}
