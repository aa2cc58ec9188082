import { existsSync, readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import { parseJsonObject } from '../primitives/objects.ts'
import { readTextOrEmpty, toRelativePosixPath } from '../system/files.ts'

export function findEmptySubmodules(root: string, dir: string): string[] {
  const listed = readTextOrEmpty(join(root, '.gitmodules')).matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm)
  // git leaves an empty folder for a submodule that it has not checked out.
  return [...listed]
    .map(([, path = '']) => join(root, path))
    .filter((path) => existsSync(path) && readdirSync(path).length === 0)
    .map((path) => toRelativePosixPath(dir, path))
    .filter((path) => !path.startsWith('../') && isAllowedByFilesOrNpmignore(dir, path))
}

/** Only the part of each pattern before its first wildcard is compared, so the answer errs towards yes. */
function isAllowedByFilesOrNpmignore(dir: string, path: string): boolean {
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
