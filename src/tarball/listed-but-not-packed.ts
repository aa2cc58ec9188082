// This file finds what "files" in package.json asks for, but the package manager silently left out of the tarball.

import { lstatSync, readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import picomatch from 'picomatch'
import type { TarballManifestAndPaths } from './read.ts'

/** Only symbolic links and files that "files" names exactly count, since .npmignore may drop others on purpose. */
export function findListedButUnpackedFiles(dir: string, { manifest, paths }: TarballManifestAndPaths): string[] {
  const entries = Array.isArray(manifest.files) ? manifest.files.map(String) : []
  const tidy = (entry: string): string => posix.join('.', entry).replace(/\/$/, '')
  const wanted = entries.filter((entry) => !entry.startsWith('!')).map(tidy)
  const unwanted = entries.filter((entry) => entry.startsWith('!')).map((entry) => tidy(entry.slice(1)))
  const covers = (patterns: string[], path: string): boolean =>
    patterns.some((pattern) =>
      picomatch.isMatch(path, pattern === '.' ? '**' : [pattern, `${pattern}/**`], { dot: true }),
    )

  const candidates = wanted.flatMap((entry) => {
    const { base, isGlob } = picomatch.scan(entry)
    const status = lstatSync(join(dir, base), { throwIfNoEntry: false })
    if (!status || base.startsWith('..')) return []
    if (!status.isDirectory()) return base
    return findSymbolicLinks(dir, base).filter((path) => !isGlob || covers([entry], path))
  })
  const isShipped = (path: string): boolean => paths.has(path) || [...paths].some((one) => one.startsWith(`${path}/`))
  const anywhere = unwanted.map((pattern) => (pattern.includes('/') ? pattern : `**/${pattern}`))
  return candidates.filter((path) => !isShipped(path) && !covers(anywhere, path))
}

function findSymbolicLinks(dir: string, folder: string): string[] {
  return readdirSync(join(dir, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name)
    if (entry.name === 'node_modules' || entry.name === '.git') return []
    return entry.isSymbolicLink() ? path : entry.isDirectory() ? findSymbolicLinks(dir, path) : []
  })
}
