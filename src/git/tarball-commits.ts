// Previews and pull request builds can be kept in git instead of npm. `refs/dripip/builds/<name>@<version>` points to a
// commit that contains the tarball. Fetching that commit downloads tarballs, so we list versions from the ref names
// alone.

import { getOrCreate } from '../primitives/collections.ts'
import { BUILD_REF_PREFIX, type DripipRefs } from './dripip-refs.ts'
import { type Git, joinInputLines } from './run-git.ts'
import { readCommitterLine, writeGitObjects } from './write-raw-objects.ts'

/** Maps a package's name, and then a version, to the commit that holds the tarball. */
export type TarballCommitsByPackage = ReadonlyMap<string, ReadonlyMap<string, string>>

export function toBuildRef(name: string, version: string): string {
  return `${BUILD_REF_PREFIX}${name}@${version}`
}

/** A scope's `/` becomes `~`, which no package name contains, so two packages never share a file name. */
export function toStoredTarballFileName(name: string, version: string): string {
  return `${name.replace(/^@/, '').replace('/', '~')}-${version}.tgz`
}

export function listBuildsInGit(refs: DripipRefs): TarballCommitsByPackage {
  const builds = new Map<string, Map<string, string>>()
  for (const [ref, commit] of refs) {
    // The pattern accepts only pre-releases, so that a forged ref cannot pass a tarball off as a stable version.
    const [, name, version] =
      ref.slice(BUILD_REF_PREFIX.length).match(/^([\w@][\w./-]*)@(\d+\.\d+\.\d+-[\w.-]+)$/) ?? []
    if (ref.startsWith(BUILD_REF_PREFIX) && name && version)
      getOrCreate(builds, name, () => new Map()).set(version, commit)
  }
  return builds
}

/** Stores the tarballs unchanged in a commit with no parent and no local ref, and returns its sha. */
export async function writeTarballsCommit(
  git: Git,
  source: string,
  tarballs: readonly { name: string; version: string; path: string }[],
): Promise<string> {
  const input = joinInputLines(tarballs.map(({ path }) => path))
  const blobs = await git.lines(['hash-object', '-w', '--no-filters', '--stdin-paths'], { input })
  const entries = tarballs.map(
    ({ name, version }, index) => `100644 blob ${blobs[index]}\t${toStoredTarballFileName(name, version)}`,
  )
  const [[tree], signature] = await Promise.all([
    git.lines(['mktree'], { input: joinInputLines(entries) }),
    readCommitterLine(git),
  ])
  const text = `tree ${tree}\nauthor ${signature}\ncommitter ${signature}\n\nPackages built from ${source}\n`
  return (await writeGitObjects(git, 'commit', [text]))[0] as string
}
