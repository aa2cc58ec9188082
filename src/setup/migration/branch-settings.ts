import { matchesNameGlob } from '../../primitives/name-globs.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { DEFAULT_PREVIEW_TAG } from '../../project/settings.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import type { OldToolSettings } from './old-tool-types.ts'
import { isValidSettings } from './publish-folder-and-comment-settings.ts'

/** The main branch's previews use this dist-tag when the old tool gave `next` to another branch. */
const PREVIEW_TAG_IF_NEXT_IS_TAKEN = 'canary'

/**
 * Carries over the old tool's main and pre-release branches. `trunk` names the main branch that dripip would use now.
 */
export function planBranchSettings(
  root: Manifest,
  oldTools: readonly OldToolSettings[],
  trunk: string | undefined,
  existing: readonly string[],
): { edits: ManifestEdit[]; leftBehind: string[] } {
  const own = root.ownSettings
  const trunks = oldTools.find((oldTool) => oldTool.trunks?.length)?.trunks ?? []
  const keepsTrunk = own.trunk !== undefined || trunks.some((pattern) => matchesNameGlob(pattern, trunk ?? ''))
  const newTrunk = keepsTrunk ? undefined : trunks.find((name) => existing.includes(name))

  const wanted = new Map(own.branches ? [] : oldTools.flatMap(({ branches = {} }) => Object.entries(branches)))
  wanted.delete(newTrunk ?? trunk ?? '')
  const takesNext = own.previewTag === undefined && [...wanted.values()].includes(DEFAULT_PREVIEW_TAG)
  const taken = new Set([takesNext ? PREVIEW_TAG_IF_NEXT_IS_TAKEN : (own.previewTag ?? DEFAULT_PREVIEW_TAG)])
  const carried = [...wanted].filter(
    ([name, channel]) =>
      isValidSettings({ branches: { [name]: channel } }) && !taken.has(channel) && taken.add(channel),
  )
  const branches = Object.fromEntries(carried)
  return {
    edits: [
      ...(newTrunk ? [makeSettingEdit(root, 'trunk', newTrunk)] : []),
      ...(carried.length > 0 ? [makeSettingEdit(root, 'branches', branches)] : []),
      ...(takesNext ? [makeSettingEdit(root, 'previewTag', PREVIEW_TAG_IF_NEXT_IS_TAKEN)] : []),
    ],
    leftBehind: [...wanted.keys()].filter((name) => !(name in branches)).map((name) => `the branch ${name}`),
  }
}
