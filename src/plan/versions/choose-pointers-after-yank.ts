// Decides where each moving tag (`latest`, `next`) goes when its version is yanked.

import type { Settings } from '../../project/settings.ts'
import { filterPreviewsByChannel, getPreviewPointerName } from '../history/branch-roles-and-preview-channels.ts'
import type { CommitGraph } from '../history/commit-graph.ts'
import { getPreviewIdentifier, type PackageTags, type VersionTag } from '../history/parse-version-tags.ts'
import { isInVersionBranchRange, parseVersionBranchName } from '../history/version-branch-names-and-ranges.ts'

/**
 * Finds the version that takes over a moving tag such as `latest` after a yank. Pass only versions that may have it.
 * Only previews in the yanked version's history count, which keeps other branches' previews out.
 */
export function findVersionToTakePointerAfterYank(
  pointer: string,
  yanked: VersionTag,
  tags: PackageTags,
  settings: Settings,
  graph: CommitGraph,
): VersionTag | undefined {
  const [, base = pointer, lineText = ''] = pointer.match(/^(|.*-)(v\d+(?:\.\d+)?)$/) ?? []
  const name = base.replace(/-$/, '')
  const line = parseVersionBranchName(lineText)
  const stables = tags.stables.filter(({ version }) => isInVersionBranchRange(version, line))
  const reached = tags.previews.filter(({ commit }) => graph.has(commit))
  const alike = reached.filter(({ version }) => getPreviewIdentifier(version) === getPreviewIdentifier(yanked.version))
  const newest = (previews: VersionTag[]): VersionTag | undefined => {
    const [commit] = graph.sortNewestFirst(previews.map((tag) => tag.commit))
    return previews.find((tag) => tag.commit === commit)
  }

  if (name === 'latest' || name === '') return stables[0] ?? (pointer === 'latest' ? newest(alike) : undefined)
  if (name === getPreviewPointerName({}, settings)) {
    const stable = stables.find(({ commit }) => graph.has(commit))
    const previews = filterPreviewsByChannel(reached, {}, settings).filter(({ version }) =>
      isInVersionBranchRange(version, line),
    )
    return newest(previews.filter(({ commit }) => graph.isAfter(stable?.commit, commit))) ?? stable
  }
  // What remains is a channel's dist-tag such as `beta`, or one that a person made, such as `lts`.
  const isStable = yanked.version.prerelease.length === 0
  return isStable ? stables.find(({ version }) => version.compare(yanked.version) < 0) : newest(alike)
}
