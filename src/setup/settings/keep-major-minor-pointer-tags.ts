import type { Project } from '../../project/read-project.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import type { LastStableLookup, PastReleases } from '../past-releases/past-releases.ts'

/** Keeps tags such as `v1` moving if the repository has them, since users of a GitHub Action depend on those. */
export function planPointerTagsSetting(
  { root, packages }: Project,
  { refs }: PastReleases,
  lookUpStable: LastStableLookup,
): ManifestEdit[] {
  const stables = packages.flatMap((pkg) => (pkg.namespace ? [] : lookUpStable(pkg).tags.stables))
  const names = {
    major: stables.map(({ version }) => `v${version.major}`),
    minor: stables.map(({ version }) => `v${version.major}.${version.minor}`),
  }
  const moving = (['major', 'minor'] as const).filter((kind) => refs.tags.has(names[kind][0] ?? ''))
  const isWanted = moving.length > 0 && !root.ownSettings.pointerTags
  return isWanted ? [makeSettingEdit(root, 'pointerTags', ['latest', 'next', ...moving])] : []
}
