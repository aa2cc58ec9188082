import type { Manifest } from '../../project/read-manifest.ts'
import type { Settings } from '../../project/settings.ts'
import type { ManifestEdit } from './init-action.ts'

const SETTING_REASONS: Partial<Record<keyof Settings, string>> = {
  packages: 'The old tool lists these folders, and there are no workspaces.',
  tagFormat: 'Past releases have tags of this shape.',
  groups: 'These packages have shared one version.',
  trunk: 'The old tool released from this branch, which is not the default one.',
  branches: 'The old tool made pre-releases from these branches.',
  previewTag: 'A branch has the dist-tag next already.',
  preset: 'The old tool read your changes in this style.',
  chores: 'Such commits released nothing with the old tool.',
  types: 'The old tool gave these types these bumps.',
  untyped: 'Most recent commits have no type, and would release nothing.',
  releasedComment: 'The old tool commented on the issues and pull requests that it released.',
  pointerTags: 'The last release has a tag such as v1, which users expect to move.',
  build: 'Packing would not run your build, and it must see the real version.',
  publishTo: 'Pull requests and previews then need no npm credentials.',
  stamp: 'The old tool wrote the version into these files.',
}

export function makeSettingEdit<K extends keyof Settings>(
  manifest: Manifest,
  key: K,
  value: Settings[K],
): ManifestEdit {
  return { manifest, path: ['dripip', key], value, reason: SETTING_REASONS[key] }
}
