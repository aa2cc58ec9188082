// Finishing an earlier release never lowers a tag such as `latest`, since its stored progress may be old or forged.

import parse from 'semver/functions/parse.js'
import type { CommitGraph } from '../history/commit-graph.ts'
import { listStableAndPreviewTags, type TagCommits, type VersionTag } from '../history/parse-version-tags.ts'
import type { UnfinishedRelease } from '../state/find-unfinished-releases.ts'
import { isDeprecated } from '../state/version-state.ts'
import type { PackageTagsAndRegistryState, PointerTargets } from './choose-dist-tags-and-pointers.ts'

/** Drops the tag moves that would be unsafe for an earlier release, given its history and where the tags are now. */
export function dropUnsafePointerMovesOfEarlierRelease(
  targets: PointerTargets,
  { tag, distTag, isRolledBack }: UnfinishedRelease,
  { tags, metadata }: PackageTagsAndRegistryState,
  remoteTags: TagCommits,
  graph: CommitGraph,
): PointerTargets {
  if (isRolledBack) return { ...targets, pointers: [], gitTags: [] }
  const all = listStableAndPreviewTags(tags)
  // A stable takes `next` from the previews that led to it, even from one with a higher X.Y.Z.
  const ledToIt = (other: VersionTag | undefined): boolean =>
    !!other && other.version.prerelease.length > 0 && graph.has(other.commit)
  const outranks = (version: string | undefined): boolean =>
    parse(version)?.compare(tag.version) === 1 &&
    !isDeprecated(metadata, String(version)) &&
    !ledToIt(all.find((other) => other.version.version === version))

  const holds = (name: string): boolean =>
    !metadata?.versions.has(tag.version.version) || metadata.distTags.get(name) === tag.version.version
  const pointers = targets.pointers.filter(({ name, rivals }) =>
    rivals.length === 0
      ? !outranks(metadata?.distTags.get(name))
      : // `latest` goes back to a higher version only if this release's own upload took it. Otherwise a person moved it.
        !name.startsWith('latest') || (name === distTag && holds(name)),
  )
  const gitTags = targets.gitTags.filter(
    (name) => !all.some(({ commit, version }) => commit === remoteTags.get(name)?.commit && outranks(version.version)),
  )
  return { ...targets, pointers, gitTags }
}
