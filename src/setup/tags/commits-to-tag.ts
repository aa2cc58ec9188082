import type { Services } from '../../connect/services.ts'
import {
  listShasThatChangedFiles,
  readBlobs,
  readFileChanges,
  type ShaWithParents,
} from '../../git/read-commits-and-blobs.ts'
import type { Git } from '../../git/run-git.ts'
import { findVersionTag, groupTagsByPackage } from '../../plan/history/parse-version-tags.ts'
import { parseJsonObject } from '../../primitives/objects.ts'
import { copyPackagesWithPlaceholderVersion } from '../edits/project-as-if-edited.ts'
import type { VersionInJsonFile } from '../migration/old-tool-types.ts'
import type { PastReleases } from '../past-releases/past-releases.ts'
import type { MissingTag } from './find-untagged-releases.ts'

export interface MissingTagWithCommit extends MissingTag {
  commit: string | undefined
  /** The tag's object id, if the tag exists locally but was never pushed. */
  object?: string | undefined
}

export async function findCommitsToTag(
  services: Services,
  past: PastReleases,
  missing: readonly MissingTag[],
): Promise<MissingTagWithCommit[]> {
  const { git, localTags, project } = services
  const localTagsOf = groupTagsByPackage(localTags, copyPackagesWithPlaceholderVersion(project.packages))
  const oldest = (commits: (string | undefined)[]): string | undefined =>
    past.ancestry.findLast(([sha]) => commits.includes(sha))?.[0]
  const tags = missing.map((tag): MissingTagWithCommit => {
    const { version, evidence } = tag
    const unpushed = evidence.map(({ pkg }) => findVersionTag(localTagsOf(pkg), version)).find(Boolean)
    if (unpushed && !past.refs.tags.has(unpushed.name))
      return { ...tag, name: unpushed.name, commit: unpushed.commit, object: localTags.get(unpushed.name)?.object }
    const former = evidence.find(({ formerTag }) => formerTag?.version.version === version)?.formerTag
    // npm notes the published commit as gitHead. A squash may have dropped it, so we use it only if it is in our
    // history.
    const gitHead = oldest(evidence.map(({ metadata }) => metadata?.versions.get(version)?.gitHead))
    return { ...tag, commit: former?.commit ?? gitHead }
  })
  const listVersionFiles = ({ version, evidence }: MissingTag): VersionInJsonFile[] =>
    evidence.flatMap(({ pkg, recorded }) => [
      { file: pkg.file, key: 'version', version },
      ...(recorded ? [{ ...recorded, version }] : []),
    ])
  const files = tags.flatMap((tag) => (tag.commit ? [] : listVersionFiles(tag).map(({ file }) => file)))
  const commitThatSet = await indexCommitsByVersion(git, past.ancestry, files)
  return tags.map((tag) => ({ ...tag, commit: tag.commit ?? oldest(listVersionFiles(tag).map(commitThatSet)) }))
}

/** Returns a lookup for the first commit in which a JSON file had a version. Three git calls serve all files. */
async function indexCommitsByVersion(
  git: Git,
  ancestry: readonly ShaWithParents[],
  files: readonly string[],
): Promise<(wanted: VersionInJsonFile) => string | undefined> {
  const paths = new Set(files)
  const touching = new Set(paths.size > 0 ? await listShasThatChangedFiles(git, [...paths]) : [])
  const commits = ancestry.filter(([sha]) => touching.has(sha))
  const states = [...(await readFileChanges(git, commits))].flatMap(([sha, changes]) =>
    changes.flatMap(({ path, after }) => (after && paths.has(path) ? [{ sha, path, blob: after }] : [])),
  )
  const texts = await readBlobs(git, [...new Set(states.map(({ blob }) => blob))])
  return ({ file, key, version }) =>
    states.findLast(({ path, blob }) => path === file && parseJsonObject(texts.get(blob) ?? '')?.[key] === version)?.sha
}
