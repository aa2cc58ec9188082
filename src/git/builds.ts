// Previews and PR builds can be kept in git instead of npm. `refs/dripip/builds/<name>@<version>` points to a
// parentless commit whose files are one run's tarballs. Fetching it would download them all, so the ref's name holds
// all that a run needs.

import { cached } from '../primitives/tasks.ts'
import { asInput, type Git } from './git.ts'
import { readSignature, writeObjects } from './objects.ts'
import { BUILD_REFS, type RecordRefs } from './records.ts'

/** Maps a package's name, and then a version, to the commit that holds the tarball. */
export type Builds = ReadonlyMap<string, ReadonlyMap<string, string>>

export function buildRef(name: string, version: string): string {
  return `${BUILD_REFS}${name}@${version}`
}

/** A scope's `/` becomes `~`, which no package name contains, so two packages never share a file name. */
export function buildFileName(name: string, version: string): string {
  return `${name.replace(/^@/, '').replace('/', '~')}-${version}.tgz`
}

export function listBuilds(refs: RecordRefs): Builds {
  const builds = new Map<string, Map<string, string>>()
  for (const [ref, commit] of refs) {
    // Only a pre-release is ever kept here, so a forged ref cannot stand in for a stable.
    const [, name, version] = ref.slice(BUILD_REFS.length).match(/^([\w@][\w./-]*)@(\d+\.\d+\.\d+-[\w.-]+)$/) ?? []
    if (ref.startsWith(BUILD_REFS) && name && version) cached(builds, name, () => new Map()).set(version, commit)
  }
  return builds
}

/** Stores the tarballs unchanged in a commit that no local ref points to, and returns its sha. */
export async function writeBuildCommit(
  git: Git,
  source: string,
  tarballs: readonly { name: string; version: string; path: string }[],
): Promise<string> {
  const input = asInput(tarballs.map(({ path }) => path))
  const blobs = await git.lines(['hash-object', '-w', '--no-filters', '--stdin-paths'], { input })
  const entries = tarballs.map(
    ({ name, version }, index) => `100644 blob ${blobs[index]}\t${buildFileName(name, version)}`,
  )
  const [[tree], signature] = await Promise.all([
    git.lines(['mktree'], { input: asInput(entries) }),
    readSignature(git),
  ])
  const text = `tree ${tree}\nauthor ${signature}\ncommitter ${signature}\n\nPackages built from ${source}\n`
  return (await writeObjects(git, 'commit', [text]))[0] as string
}
