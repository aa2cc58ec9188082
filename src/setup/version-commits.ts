import type { Services } from '../connect/services.ts'
import type { Git } from '../git/git.ts'
import { type Ancestry, readBlobs, readChanges, readFileHistory } from '../git/history.ts'
import { sortTags, tagWith } from '../plan/history/version-tags.ts'
import { objectIn } from '../primitives/objects.ts'
import { unversioned } from './edited-project.ts'
import type { RecordedVersion } from './migration/old-setup.ts'
import type { MissingTag } from './missing-tags.ts'
import type { Past } from './past-releases.ts'

export interface PlacedTag extends MissingTag {
  commit: string | undefined
  /** The tag's object id, if the tag exists locally but was never pushed. */
  object?: string | undefined
}

export async function placed(services: Services, past: Past, missing: readonly MissingTag[]): Promise<PlacedTag[]> {
  const { git, localTags, project } = services
  const localTagsOf = sortTags(localTags, unversioned(project.packages))
  const oldest = (commits: (string | undefined)[]): string | undefined =>
    past.ancestry.findLast(([sha]) => commits.includes(sha))?.[0]
  const tags = missing.map((tag): PlacedTag => {
    const { version, evidence } = tag
    const unpushed = evidence.map(({ pkg }) => tagWith(localTagsOf(pkg), version)).find(Boolean)
    if (unpushed && !past.refs.tags.has(unpushed.name))
      return { ...tag, name: unpushed.name, commit: unpushed.commit, object: localTags.get(unpushed.name)?.object }
    const former = evidence.find(({ formerTag }) => formerTag?.version.version === version)?.formerTag
    // A gitHead counts only if HEAD reaches it, since its commit may have been squashed away.
    const gitHead = oldest(evidence.map(({ metadata }) => metadata?.versions.get(version)?.gitHead))
    return { ...tag, commit: former?.commit ?? gitHead }
  })
  const filesOf = ({ version, evidence }: MissingTag): RecordedVersion[] =>
    evidence.flatMap(({ pkg, recorded }) => [
      { file: pkg.file, key: 'version', version },
      ...(recorded ? [{ ...recorded, version }] : []),
    ])
  const files = tags.flatMap((tag) => (tag.commit ? [] : filesOf(tag).map(({ file }) => file)))
  const commitThatSet = await readVersionCommits(git, past.ancestry, files)
  return tags.map((tag) => ({ ...tag, commit: tag.commit ?? oldest(filesOf(tag).map(commitThatSet)) }))
}

/**
 * Returns a lookup for the oldest commit in which a JSON file has a version. Any number of files take three git
 * processes.
 */
async function readVersionCommits(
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
