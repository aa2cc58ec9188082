import { copyFileSync, mkdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { showing } from '../base/context.ts'
import { fail, failOn } from '../base/problem.ts'
import { assetName } from '../github/releases.ts'
import { type Manager, managerOf, packInto, runScript } from '../npm/managers.ts'
import { readTarball } from '../npm/tarball.ts'
import { labelOf } from '../plan/releases.ts'
import { checkTarball } from '../plan/tarball-checks.ts'
import { withEdits } from '../project/backup.ts'
import { editsFor, matchFiles, type Stamp } from '../project/stamp.ts'
import type { Packed } from './job.ts'
import type { Site } from './site.ts'

export interface Order {
  stamp: Stamp
  /** Whether the tarball goes to npm. A package that is only packed for its assets need not make a sound one. */
  isPublished: boolean
  hasAssets: boolean
}

/** Runs `task` while the files say these versions. All are stamped at once, since one build may read another's. */
export async function withStamps<T>(
  site: Site,
  stamps: readonly Stamp[],
  task: (manager: Manager) => Promise<T>,
): Promise<T> {
  const edits = (await Promise.all(stamps.map(editsFor))).flat()
  return withEdits(site.context, site.repository, edits, () => task(managerOf(site.project.root)))
}

/** Packs in order, since one build may need another's output, and leaves the results in `folder`. */
export async function packAll(
  site: Site,
  stamps: readonly Stamp[],
  orders: readonly Order[],
  folder: string,
): Promise<Packed[]> {
  if (orders.length === 0) return []
  return withStamps(site, stamps, async (manager) => {
    const results: Packed[] = []
    for (const [index, order] of orders.entries()) {
      const own = join(folder, String(index + 1))
      results.push(
        await showing(site.context, `Pack ${labelOf(order.stamp)}`, () => packOne(site, manager, order, own)),
      )
    }
    return results
  })
}

async function packOne(
  { context }: Site,
  manager: Manager,
  { stamp, isPublished, hasAssets }: Order,
  folder: string,
): Promise<Packed> {
  const { pkg } = stamp
  mkdirSync(folder, { recursive: true })
  await runScript(context, manager, pkg, 'prepublishOnly')
  const tarball = await packInto(context, manager, pkg, folder)
  if (isPublished) failOn(checkTarball(await readTarball(tarball, pkg.name), stamp))
  const assets = hasAssets ? copyAssets(await matchFiles(pkg, 'assets'), join(folder, 'assets')) : []
  return { tarball: isPublished ? tarball : undefined, assets }
}

/** Copies, since restoring a stamped file or building the next package may change the originals. */
function copyAssets(paths: readonly string[], folder: string): string[] {
  const sources = new Map<string, string>()
  return paths.map((path) => {
    const name = assetName(path)
    const twin = sources.get(name.toLowerCase())
    if (twin)
      fail(
        'invalid_assets',
        `${twin} and ${path} would both be attached as ${name}.`,
        'Rename one, or narrow the pattern.',
      )
    if (statSync(path).size === 0)
      fail('invalid_assets', `${path} is empty, and GitHub takes no empty asset.`, 'Narrow the pattern.')
    sources.set(name.toLowerCase(), path)
    mkdirSync(folder, { recursive: true })
    copyFileSync(path, join(folder, name))
    return join(folder, name)
  })
}
