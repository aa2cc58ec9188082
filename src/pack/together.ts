// Which members may be packed side by side.

import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import type { Services } from '../connect/services.ts'
import { showing } from '../context/context.ts'
import { managerOf } from '../npm/managers.ts'
import { packTogether } from '../npm/pack-together.ts'
import { chunksOf } from '../primitives/tasks.ts'
import { count } from '../primitives/text.ts'
import { publishFolderOf, type Stamp } from '../project/stamp.ts'

const PACK_SCRIPTS = ['prepublishOnly', 'prepublish', 'prepack', 'prepare', 'postpack']
/** Fewer are not worth another start of npm, and more would not fit in a command line on Windows. */
const [LEAST_PER_CALL, MOST_PER_CALL] = [20, 100]

function mayPackWithOthers({ pkg }: Stamp): boolean {
  return pkg.isMember && !pkg.isBare && !publishFolderOf(pkg) && !PACK_SCRIPTS.some((script) => pkg.scripts[script])
}

/** Splits the list, in order. One package's scripts may need or change another's files, so such a package is alone. */
export function turnsOf<T extends { stamp: Stamp }>(orders: readonly T[]): T[][] {
  const turns: T[][] = []
  for (const order of orders) {
    const last = turns.at(-1)
    if (last?.[0] && mayPackWithOthers(last[0].stamp) && mayPackWithOthers(order.stamp)) last.push(order)
    else turns.push([order])
  }
  return turns
}

/** The tarballs of one turn, by name, where npm can make them together. */
export async function packTurn(
  { context, npm, project }: Services,
  stamps: readonly Stamp[],
  folder: string,
): Promise<Map<string, string>> {
  const isNpmWorkspace = managerOf(project.root).command === 'npm' && !project.root.ownSettings.packages
  if (stamps.length < 2 || !isNpmWorkspace) return new Map()
  const members = stamps.map(({ pkg, version }) => ({ name: pkg.name, version }))
  // npm holds each name that it is given against every member, which for hundreds takes longer than packing them.
  const isAll = members.length > MOST_PER_CALL && members.length === project.members.length
  const share = Math.ceil(members.length / availableParallelism())
  const size = isAll ? members.length : Math.min(MOST_PER_CALL, Math.max(LEAST_PER_CALL, share))
  const made = await showing(context, `Make the tarballs of ${count(members.length, 'package')}`, () =>
    Promise.all(
      chunksOf(members, size).map((chunk, index) => packTogether(npm, chunk, join(folder, `part-${index}`), { isAll })),
    ),
  )
  return new Map(made.flatMap((tarballs) => [...tarballs]))
}
