import { matchesNameGlob } from '../../primitives/name-globs.ts'
import { DEFAULT_PREVIEW_TAG, type Settings } from '../../project/settings.ts'
import { getPreviewIdentifier, type VersionTag } from './parse-version-tags.ts'
import {
  formatVersionBranchName,
  parseVersionBranchName,
  type VersionBranchRange,
} from './version-branch-names-and-ranges.ts'

export type ReleaseKind = 'stable' | 'preview' | 'pr'

/**
 * What a branch releases: a range of versions such as 2.x, or a channel such as `beta`. The main branch has neither.
 */
export interface BranchRole {
  line?: VersionBranchRange | undefined
  channel?: string | undefined
}

export type ReleaseKindAndBranchRole =
  (BranchRole & { kind: 'stable' | 'preview' }) | (BranchRole & { kind: 'pr'; number: number; head: string })

/** We try these names for the main branch when the remote names no default branch. */
export const COMMON_TRUNK_NAMES = ['main', 'master']

export function getBranchRole(
  branch: string | undefined,
  trunk: string | undefined,
  { branches = {} }: Settings,
): BranchRole {
  if (branch === undefined || branch === trunk) return {}
  if (Object.hasOwn(branches, branch)) return { channel: branches[branch] }
  const line = parseVersionBranchName(branch)
  return line ? { line } : { channel: Object.entries(branches).find(([glob]) => matchesNameGlob(glob, branch))?.[1] }
}

export function isReleaseBranch(branch: string, trunk: string | undefined, settings: Settings): boolean {
  const { line, channel } = getBranchRole(branch, trunk, settings)
  return branch === trunk || line !== undefined || channel !== undefined
}

/**
 * Ranks the branches that a detached HEAD may be released from: first those that suit the command, then those that end
 * at HEAD, then the main branch.
 */
export function rankReleaseBranchesForDetachedHead<Branch extends { name: string; endsAtHead: boolean }>(
  branches: readonly Branch[],
  trunk: string | undefined,
  settings: Settings,
  fits: (role: BranchRole) => boolean = () => true,
): Branch[] {
  const rank = ({ name, endsAtHead }: Branch): number =>
    4 * Number(fits(getBranchRole(name, trunk, settings))) + 2 * Number(endsAtHead) + Number(name === trunk)
  return branches.filter(({ name }) => isReleaseBranch(name, trunk, settings)).sort((a, b) => rank(b) - rank(a))
}

/** Returns `latest` on the main branch, and `latest-v2` on the version branch v2. */
export function addVersionBranchSuffix(name: string, line: VersionBranchRange | undefined): string {
  return line ? `${name}-${formatVersionBranchName(line)}` : name
}

/** The previews' dist-tag, their moving git tag and their shared release page all have this name, such as `next`. */
export function getPreviewPointerName({ line, channel }: BranchRole, settings: Settings): string {
  return channel ?? addVersionBranchSuffix(settings.previewTag ?? DEFAULT_PREVIEW_TAG, line)
}

/** An identifier is the `next` in `1.2.0-next.4`. Previews from before `previewTag` was set still say `next`. */
function listPreviewIdentifiers(
  { channel }: BranchRole,
  { previewTag = DEFAULT_PREVIEW_TAG, branches = {} }: Settings,
): string[] {
  if (channel) return [channel]
  return Object.values(branches).includes(DEFAULT_PREVIEW_TAG) ? [previewTag] : [DEFAULT_PREVIEW_TAG, previewTag]
}

/** Whether a name, such as `next` or `next-v2`, is one that previews get by default, without --channel. */
export function isDefaultPreviewChannel(name: string, settings: Settings): boolean {
  return listPreviewIdentifiers({}, settings).some((usual) => name === usual || name.replace(/-v\d+$/, '') === usual)
}

/** With --channel, any branch releases its preview on that channel. A default name such as `next` changes nothing. */
export function applyChannelFlag(
  role: BranchRole,
  channel: string | undefined,
  settings: readonly Settings[],
): BranchRole {
  const isUsual = channel === undefined || settings.some((one) => isDefaultPreviewChannel(channel, one))
  return isUsual ? role : { ...role, channel }
}

export function filterPreviewsByChannel(
  previews: readonly VersionTag[],
  role: BranchRole,
  settings: Settings,
): VersionTag[] {
  const identifiers = listPreviewIdentifiers(role, settings)
  return previews.filter(({ version }) => identifiers.includes(getPreviewIdentifier(version) ?? ''))
}

/** Previews keep the word in their version until the next stable, since going from `next` to `canary` sorts lower. */
export function choosePreviewIdentifier(earlier: readonly VersionTag[], role: BranchRole, settings: Settings): string {
  const current = earlier[0] && getPreviewIdentifier(earlier[0].version)
  return current ?? role.channel ?? settings.previewTag ?? DEFAULT_PREVIEW_TAG
}
