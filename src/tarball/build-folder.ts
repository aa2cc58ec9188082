import { existsSync, lstatSync, readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import { objectIn } from '../primitives/objects.ts'
import { once } from '../primitives/tasks.ts'
import { hashOf, slashedPath, textOf } from '../system/files.ts'
import { findDroppedFiles } from './dropped-files.ts'
import type { Tarball, TarballFile } from './read.ts'

/** Where a packed file came from. A copy of a tracked file counts as tracked. */
export type Origin = 'tracked' | 'earlier build' | 'this build'

/** The folder that a tarball was packed from, while it is still stamped. */
export interface BuildFolder {
  originOf: (file: TarballFile) => Promise<Origin>
  /** The submodules that are not checked out, and that the package does not leave out. */
  emptySubmodules: () => string[]
  droppedFiles: (tarball: Tarball) => string[]
}

interface Workplace {
  /** The repository's root. */
  root: string
  /** From the root. It is asked only once a file is in doubt. */
  trackedFiles: () => Promise<string[]>
  /** By the file system's own clock. */
  stampedAtMs: number
}

/** Gives the `BuildFolder` of any folder in the repository. They share what they learn of tracked files. */
export function buildFolders({ root, trackedFiles, stampedAtMs }: Workplace): (dir: string) => BuildFolder {
  const tracked = once(async () => new Set((await trackedFiles()).map((path) => join(root, path))))
  const trackedBySize = once(async () => [...(await tracked())].map((path) => ({ path, size: sizeOf(path) })))
  const isCopy = async ({ size, sha256 }: TarballFile): Promise<boolean> => {
    for (const other of await trackedBySize()) {
      if (other.size === size && (await hashOf(other.path)) === sha256) return true
    }
    return false
  }
  return (dir) => ({
    async originOf(file) {
      const path = join(dir, file.path)
      if ((await tracked()).has(path) || (await isCopy(file))) return 'tracked'
      // A file that is gone was made and removed by the packing scripts.
      const changedAtMs = lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? stampedAtMs
      return changedAtMs < stampedAtMs ? 'earlier build' : 'this build'
    },
    emptySubmodules: () => emptySubmodules(root, dir),
    droppedFiles: (tarball) => findDroppedFiles(dir, tarball),
  })
}

function sizeOf(path: string): number | undefined {
  const status = lstatSync(path, { throwIfNoEntry: false })
  return status?.isFile() ? status.size : undefined
}

function emptySubmodules(root: string, dir: string): string[] {
  const listed = textOf(join(root, '.gitmodules')).matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm)
  // git leaves an empty folder for a submodule that it has not checked out.
  return [...listed]
    .map(([, path = '']) => join(root, path))
    .filter((path) => existsSync(path) && readdirSync(path).length === 0)
    .map((path) => slashedPath(dir, path))
    .filter((path) => !path.startsWith('../') && mayBePacked(dir, path))
}

/** Goes by the plain start of each pattern, and so errs towards yes. */
function mayBePacked(dir: string, path: string): boolean {
  const read = (file: string): string => textOf(join(dir, file))
  const plain = (pattern: string): string => posix.join('/', pattern.trim().replace(/[^/]*[*?{[].*/, ''), '/')
  const covers = (pattern: string): boolean => plain(path).startsWith(plain(pattern))
  const files = objectIn(read('package.json'))?.files
  if (!Array.isArray(files))
    return !read('.npmignore')
      .split('\n')
      .some((line) => plain(line) !== '/' && covers(line))
  return files.map(String).some((pattern) => {
    const isAtTopOnly = /^[^/]*$/.test(pattern) && !/^\*+$|^\.$/.test(pattern) && plain(pattern) === '/'
    return !pattern.startsWith('!') && !isAtTopOnly && (covers(pattern) || plain(pattern).startsWith(plain(path)))
  })
}
