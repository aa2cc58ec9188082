// Which members may be packed side by side.

import { publishFolderOf, type Stamp } from '../project/stamp.ts'

const PACK_SCRIPTS = ['prepublishOnly', 'prepublish', 'prepack', 'prepare', 'postpack']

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
