import type { Git } from '../git/git.ts'
import { type Ancestry, readBlobs, readChanges, readFileHistory } from '../git/history.ts'
import { objectIn } from '../primitives/objects.ts'
import type { RecordedVersion } from './migration/old-setup.ts'

/** Finds the oldest commit in which a JSON file says a version, with three git processes for any number of files. */
export async function readVersionCommits(
  git: Git,
  ancestry: readonly Ancestry[],
  files: readonly string[],
): Promise<(wanted: RecordedVersion) => string | undefined> {
  const paths = new Set(files)
  const touching = new Set(paths.size > 0 ? await readFileHistory(git, [...paths]) : [])
  const commits = ancestry.filter(([sha]) => touching.has(sha))
  const states = [...(await readChanges(git, commits))].flatMap(([sha, changes]) =>
    changes.flatMap(({ path, after }) => (after && paths.has(path) ? [{ sha, path, blob: after }] : [])),
  )
  const texts = await readBlobs(git, [...new Set(states.map(({ blob }) => blob))])
  return ({ file, key, version }) =>
    states.findLast(({ path, blob }) => path === file && objectIn(texts.get(blob) ?? '')?.[key] === version)?.sha
}
