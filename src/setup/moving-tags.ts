import type { Project } from '../project/project.ts'
import type { ManifestEdit } from './action.ts'
import type { Past, StartOf } from './past-releases.ts'
import { setting } from './setting-edit.ts'

/** Keeps tags such as `v1` moving if the repository has them, since users of a GitHub Action depend on those. */
export function movingTagEdits({ root, packages }: Project, { refs }: Past, startOf: StartOf): ManifestEdit[] {
  const stables = packages.flatMap((pkg) => (pkg.namespace ? [] : startOf(pkg).tags.stables))
  const lines = {
    major: stables.map(({ version }) => `v${version.major}`),
    minor: stables.map(({ version }) => `v${version.major}.${version.minor}`),
  }
  const moving = (['major', 'minor'] as const).filter((kind) => refs.tags.has(lines[kind][0] ?? ''))
  const isWanted = moving.length > 0 && !root.ownSettings.pointerTags
  return isWanted ? [setting(root, 'pointerTags', ['latest', 'next', ...moving])] : []
}
