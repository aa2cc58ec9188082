import { expect } from 'bun:test'
import { setTimeout as delay } from 'node:timers/promises'
import { before } from './faults.ts'
import { distTagsOf, land, pagesOf, readyProject } from './scenario.ts'
import type { World } from './world.ts'

/** Starts one preview for each commit number at once. `delays` hold up the writes in turn. Gives the newest commit. */
export async function racePreviews(world: World, commits: number[], delays: number[] = [0]): Promise<string> {
  const project = await readyProject(world)
  const shas = [await project.head(), await land(project, 'fix: two'), await land(project, 'feat!: three')]
  const checkouts = await Promise.all(commits.map((index) => world.clone({ ref: shas[index] })))
  let turn = 0
  for (const proxy of [world.registry, world.githubProxy]) {
    proxy.add({
      when: ({ method, path }) => method !== 'GET' && !path.endsWith('upload-pack'),
      act: before(() => delay(delays[turn++ % delays.length])),
    })
  }
  for (const { code, stderr } of await Promise.all(checkouts.map((checkout) => checkout.dripip(['preview']))))
    expect(code, stderr).toBe(0)
  return shas[Math.max(...commits)]
}

/** Each version has one commit and each commit one version, and everything named `next` is on the newest. */
export async function expectOrderlyPreviews(world: World, newest: string): Promise<void> {
  const { '1.0.0': _, next, ...tags } = await world.remoteTags()
  const published = Object.entries((await world.packument())?.versions ?? {}).map(([version, { gitHead }]) => [
    version,
    gitHead,
  ])
  expect(Object.fromEntries(published)).toEqual(tags)
  const [version, ...twins] = Object.keys(tags).filter((name) => tags[name] === newest)
  expect([twins, next, (await distTagsOf(world))?.next, pagesOf(world)]).toEqual([
    [],
    newest,
    version,
    [`next: ${version}`],
  ])
}
