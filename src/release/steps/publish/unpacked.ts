// npm publishes one tarball, or many folders. So that it starts less often, checked tarballs are unpacked again.

import { join } from 'node:path'
import type { Npm } from '../../../npm/npm.ts'
import { packTogether } from '../../../npm/pack-together.ts'
import { makeWorkspace } from '../../../npm/upload-together.ts'
import { mapLimited } from '../../../primitives/tasks.ts'
import { readTarball } from '../../../tarball/read.ts'
import { listingOf, unpack } from '../../../tarball/unpack.ts'

export interface Unpackable {
  name: string
  version: string
  tarball: string
  /** Two levels below the root that they share. */
  folder: string
}

/** Unpacks them, and gives the names of those that npm packs to exactly the same files again. */
export async function unpackAndVerify(npm: Npm, root: string, members: readonly Unpackable[]): Promise<Set<string>> {
  const listings = await mapLimited(members, 4, ({ tarball, name, folder }) => unpack(tarball, name, folder))
  makeWorkspace(npm, root, '*/*')
  const repacked = await packTogether(npm, members, join(root, '.again'), { workspace: root, isAll: true })
  const verified = await mapLimited([...members.entries()], 4, async ([index, { name }]) => {
    const again = repacked.get(name)
    return again && listingOf(await readTarball(again, name)) === listings[index] ? [name] : []
  })
  return new Set(verified.flat())
}
