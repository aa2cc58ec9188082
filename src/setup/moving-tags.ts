import type { Project } from '../project/project.ts'
import type { ManifestEdit } from './action.ts'
import type { Past, StartOf } from './past-releases.ts'
import { setting } from './setting-edit.ts'

/** Users of a GitHub Action name a tag such as `v1`, which each release moves. That goes on where it was done. */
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
