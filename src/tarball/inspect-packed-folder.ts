import { lstatSync } from 'node:fs'
import { join } from 'node:path'
import { computeOnce } from '../primitives/concurrency-and-lazy-values.ts'
import { hashFile } from '../system/files.ts'
import { findEmptySubmodules } from './empty-submodules.ts'
import { findListedButUnpackedFiles } from './listed-but-not-packed.ts'
import type { Tarball, TarballFile } from './read.ts'

/** A packed file that is a copy of a file in git also counts as `tracked`. */
export type TrackedOrBuilt = 'tracked' | 'earlier build' | 'this build'

/** These methods look at the folder that was packed, so call them before the placeholder version is put back. */
export interface PackedFolderInspector {
  findOrigin: (file: TarballFile) => Promise<TrackedOrBuilt>
  /** The result lists the submodules that are not checked out, unless the package would leave them out anyway. */
  listEmptySubmodules: () => string[]
  listDroppedFiles: (tarball: Tarball) => string[]
}

interface StampedCheckout {
  root: string
  /** This lists git's tracked files, relative to the root. We call it only once a packed file looks suspicious. */
  trackedFiles: () => Promise<string[]>
  /** This is when we wrote the real version, by the file system's clock. Older files come from an earlier build. */
  stampedAtMs: number
}

/** The factory lets all `PackedFolderInspector`s share one list of the repository's tracked files. */
export function createPackedFolderInspectorFactory(checkout: StampedCheckout): (dir: string) => PackedFolderInspector {
  const { root, trackedFiles, stampedAtMs } = checkout
  const tracked = computeOnce(async () => new Set((await trackedFiles()).map((path) => join(root, path))))
  const trackedBySize = computeOnce(async () =>
    [...(await tracked())].map((path) => ({ path, size: readFileSize(path) })),
  )
  const isCopy = async ({ size, sha256 }: TarballFile): Promise<boolean> => {
    for (const other of await trackedBySize()) {
      if (other.size === size && (await hashFile(other.path)) === sha256) return true
    }
    return false
  }
  return (dir) => ({
    async findOrigin(file) {
      const path = join(dir, file.path)
      if ((await tracked()).has(path) || (await isCopy(file))) return 'tracked'
      // A packed file that no longer exists was made and removed by the packing scripts.
      const changedAtMs = lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? stampedAtMs
      return changedAtMs < stampedAtMs ? 'earlier build' : 'this build'
    },
    listEmptySubmodules: () => findEmptySubmodules(root, dir),
    listDroppedFiles: (tarball) => findListedButUnpackedFiles(dir, tarball),
  })
}

function readFileSize(path: string): number | undefined {
  const status = lstatSync(path, { throwIfNoEntry: false })
  return status?.isFile() ? status.size : undefined
}
