import { existsSync, lstatSync, readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import { parseJsonObject } from '../primitives/objects.ts'
import { computeOnce } from '../primitives/tasks.ts'
import { hashFile, readTextOrEmpty, toRelativePosixPath } from '../system/files.ts'
import { findDroppedFiles } from './dropped-files.ts'
import type { Tarball, TarballFile } from './read.ts'

/** A packed file that is a copy of a file in git also counts as `tracked`. */
export type PackedFileOrigin = 'tracked' | 'earlier build' | 'this build'

/** These methods look at the folder that a tarball was packed from, and must be called while it is still stamped. */
export interface BuildFolder {
  findOrigin: (file: TarballFile) => Promise<PackedFileOrigin>
  /** The result lists the submodules that are not checked out, unless the package would leave them out anyway. */
  listEmptySubmodules: () => string[]
  listDroppedFiles: (tarball: Tarball) => string[]
}

interface StampedCheckout {
  root: string
  /** The paths are relative to the repository's root. git is asked only once a packed file looks suspicious. */
  trackedFiles: () => Promise<string[]>
  /** This time comes from the file system's own clock, so that it can be compared with the times of files. */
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

function findEmptySubmodules(root: string, dir: string): string[] {
  const listed = readTextOrEmpty(join(root, '.gitmodules')).matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm)
  // git leaves an empty folder for a submodule that it has not checked out.
  return [...listed]
    .map(([, path = '']) => join(root, path))
    .filter((path) => existsSync(path) && readdirSync(path).length === 0)
    .map((path) => toRelativePosixPath(dir, path))
    .filter((path) => !path.startsWith('../') && canBePacked(dir, path))
}

/** Only the part of each pattern before its first wildcard is compared, so the answer errs towards yes. */
function canBePacked(dir: string, path: string): boolean {
  const read = (file: string): string => readTextOrEmpty(join(dir, file))
  const getFixedPrefix = (pattern: string): string => posix.join('/', pattern.trim().replace(/[^/]*[*?{[].*/, ''), '/')
  const covers = (pattern: string): boolean => getFixedPrefix(path).startsWith(getFixedPrefix(pattern))
  const files = parseJsonObject(read('package.json'))?.files
  const ignores = (line: string): boolean => getFixedPrefix(line) !== '/' && covers(line)
  if (!Array.isArray(files)) return !read('.npmignore').split('\n').some(ignores)
  return files.map(String).some((pattern) => {
    const isAtTopOnly = /^[^/]*$/.test(pattern) && !/^\*+$|^\.$/.test(pattern) && getFixedPrefix(pattern) === '/'
    const overlaps = covers(pattern) || getFixedPrefix(pattern).startsWith(getFixedPrefix(path))
    return !pattern.startsWith('!') && !isAtTopOnly && overlaps
  })
}
