import { lstatSync } from 'node:fs'
import { join } from 'node:path'
import { computeOnce } from '../primitives/tasks.ts'
import { hashFile } from '../system/files.ts'
import { findDroppedFiles } from './dropped-files.ts'
import type { Tarball, TarballFile } from './read.ts'
import { findEmptySubmodules } from './submodules.ts'

/** A packed file that is a copy of a file in git also counts as `tracked`. */
export type PackedFileOrigin = 'tracked' | 'earlier build' | 'this build'

/** These methods look at the folder that was packed, so call them before the placeholder version is put back. */
export interface BuildFolder {
  findOrigin: (file: TarballFile) => Promise<PackedFileOrigin>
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

/** The factory lets all `BuildFolder`s share one list of the repository's tracked files. */
export function createBuildFolderFactory(checkout: StampedCheckout): (dir: string) => BuildFolder {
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
    listDroppedFiles: (tarball) => findDroppedFiles(dir, tarball),
  })
}

function readFileSize(path: string): number | undefined {
  const status = lstatSync(path, { throwIfNoEntry: false })
  return status?.isFile() ? status.size : undefined
}
