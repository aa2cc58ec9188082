import type { Project } from '../../project/project.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-edit.ts'
import type { LastStableLookup, PastReleases } from '../past-releases/past-releases.ts'

/** Keeps tags such as `v1` moving if the repository has them, since users of a GitHub Action depend on those. */
export function planPointerTagsSetting(
  { root, packages }: Project,
  { refs }: PastReleases,
  startOf: LastStableLookup,
): ManifestEdit[] {
  const stables = packages.flatMap((pkg) => (pkg.namespace ? [] : startOf(pkg).tags.stables))
  const lines = {
    major: stables.map(({ version }) => `v${version.major}`),
    minor: stables.map(({ version }) => `v${version.major}.${version.minor}`),
  }
  const moving = (['major', 'minor'] as const).filter((kind) => refs.tags.has(lines[kind][0] ?? ''))
  const isWanted = moving.length > 0 && !root.ownSettings.pointerTags
  return isWanted ? [makeSettingEdit(root, 'pointerTags', ['latest', 'next', ...moving])] : []
}
