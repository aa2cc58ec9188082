import { matchesGlob } from '../../primitives/glob.ts'
import { DEFAULT_PREVIEW_TAG, type Settings } from '../../project/settings.ts'
import { formatVersionLine, parseVersionLine, type VersionLine } from './version-branches.ts'
import { getPreviewIdentifier, type VersionTag } from './version-tags.ts'

export type ReleaseKind = 'stable' | 'preview' | 'pr'

/** A version branch has a `line`, and a channel branch has a `channel`. Trunk and ordinary branches have neither. */
export interface BranchRole {
  line?: VersionLine | undefined
  channel?: string | undefined
}

export type ReleaseTarget =
  (BranchRole & { kind: 'stable' | 'preview' }) | (BranchRole & { kind: 'pr'; number: number; head: string })

/** These names are tried when the remote names no default branch. */
export const COMMON_TRUNK_NAMES = ['main', 'master']

export function getBranchRole(
  branch: string | undefined,
  trunk: string | undefined,
  { branches = {} }: Settings,
): BranchRole {
  if (branch === undefined || branch === trunk) return {}
  if (Object.hasOwn(branches, branch)) return { channel: branches[branch] }
  const line = parseVersionLine(branch)
  return line ? { line } : { channel: Object.entries(branches).find(([glob]) => matchesGlob(glob, branch))?.[1] }
}

export function isReleaseBranch(branch: string, trunk: string | undefined, settings: Settings): boolean {
  const { line, channel } = getBranchRole(branch, trunk, settings)
  return branch === trunk || line !== undefined || channel !== undefined
}

/**
 * Lists the release branches by how likely a detached HEAD is to be released from each. A branch that `fits` the
 * command comes first, then one that ends at HEAD, then trunk.
 */
export function rankReleaseBranches<Branch extends { name: string; endsAtHead: boolean }>(
  branches: readonly Branch[],
  trunk: string | undefined,
  settings: Settings,
  fits: (role: BranchRole) => boolean = () => true,
): Branch[] {
  const rank = ({ name, endsAtHead }: Branch): number =>
    4 * Number(fits(getBranchRole(name, trunk, settings))) + 2 * Number(endsAtHead) + Number(name === trunk)
  return branches.filter(({ name }) => isReleaseBranch(name, trunk, settings)).sort((a, b) => rank(b) - rank(a))
}

/** Returns `latest` on trunk, and `latest-v2` on the version branch v2. */
export function addVersionLineSuffix(name: string, line: VersionLine | undefined): string {
  return line ? `${name}-${formatVersionLine(line)}` : name
}

/** The previews' dist-tag, their moving git tag and their shared release page all have this name, such as `next`. */
export function getPreviewPointerName({ line, channel }: BranchRole, settings: Settings): string {
  return channel ?? addVersionLineSuffix(settings.previewTag ?? DEFAULT_PREVIEW_TAG, line)
}

/** An identifier is the `next` in `1.2.0-next.4`. Previews from before `previewTag` was set still say `next`. */
function listPreviewIdentifiers(
  { channel }: BranchRole,
  { previewTag = DEFAULT_PREVIEW_TAG, branches = {} }: Settings,
): string[] {
  if (channel) return [channel]
  return Object.values(branches).includes(DEFAULT_PREVIEW_TAG) ? [previewTag] : [DEFAULT_PREVIEW_TAG, previewTag]
}

/** Whether previews get this name without --channel, on trunk or on a version branch. */
export function isDefaultPreviewChannel(name: string, settings: Settings): boolean {
  return listPreviewIdentifiers({}, settings).some((usual) => name === usual || name.replace(/-v\d+$/, '') === usual)
}

/** Returns the role that a branch has while it releases a preview with --channel. */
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

/** Previews keep their identifier until the next stable, since a switch from `next` to `canary` would sort lower. */
export function choosePreviewIdentifier(earlier: readonly VersionTag[], role: BranchRole, settings: Settings): string {
  const current = earlier[0] && getPreviewIdentifier(earlier[0].version)
  return current ?? role.channel ?? settings.previewTag ?? DEFAULT_PREVIEW_TAG
}
