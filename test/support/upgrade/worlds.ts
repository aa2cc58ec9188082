// Worlds whose dripip is a released build until a test upgrades it.

import { test } from 'bun:test'
import { rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { makeTempDir, removeDir } from '../files.ts'
import { createWorld, type World, type WorldOptions } from '../world.ts'
import { binaryOf, buildReleased, folderOf, RELEASED, ROOT } from './released.ts'

type Body<Result> = (world: World, upgrade: () => void, commit: string) => Promise<Result>

export async function onReleased<Result>(commit: string, body: Body<Result>, options?: WorldOptions): Promise<Result> {
  await buildReleased()
  // A link, so that checkouts and workflows that exist already get the new build too.
  const dir = makeTempDir('dripip-upgrade')
  const link = join(dir, 'dripip')
  const install = (root: string): void => {
    rmSync(link, { force: true })
    symlinkSync(binaryOf(root), link)
  }
  install(folderOf(commit))
  const world = await createWorld({ ...options, cli: [link] })
  try {
    return await body(world, () => install(ROOT), commit)
  } finally {
    await world.stop()
    await removeDir(dir)
  }
}

/** One test for each released commit, or for each that `from` names. */
export function upgrading(
  name: string,
  body: Body<void>,
  { from = RELEASED, ...options }: WorldOptions & { from?: string[] } = {},
): void {
  for (const commit of from)
    test.concurrent(`from ${commit.slice(0, 7)}: ${name}`, () => onReleased(commit, body, options))
}
