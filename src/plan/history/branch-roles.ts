import { matchesGlob } from '../../primitives/glob.ts'
import { DEFAULT_PREVIEW_TAG, type Settings } from '../../project/settings.ts'
import { type Line, lineName, parseLine } from './version-branches.ts'
import { identifierOf, type VersionTag } from './version-tags.ts'

export type Kind = 'stable' | 'preview' | 'pr'

/** What a branch is to releases. Trunk has neither a line nor a channel, and nor has any ordinary branch. */
export interface Role {
  line?: Line | undefined
  channel?: string | undefined
}

/** What is being released, and from where. */
export type Target = (Role & { kind: 'stable' | 'preview' }) | (Role & { kind: 'pr'; number: number; head: string })

/** For a remote that names no default branch. */
export const USUAL_TRUNKS = ['main', 'master']

export function roleOf(branch: string | undefined, trunk: string | undefined, { branches = {} }: Settings): Role {
  if (branch === undefined || branch === trunk) return {}
  if (Object.hasOwn(branches, branch)) return { channel: branches[branch] }
  const line = parseLine(branch)
  return line ? { line } : { channel: Object.entries(branches).find(([glob]) => matchesGlob(glob, branch))?.[1] }
}

export function isReleaseBranch(branch: string, trunk: string | undefined, settings: Settings): boolean {
  const { line, channel } = roleOf(branch, trunk, settings)
  return branch === trunk || line !== undefined || channel !== undefined
}

/**
 * The release branches, with those first that a detached HEAD is likeliest to be released from: one that `fits`
 * what is to be done, then one that ends at HEAD, then trunk.
 */
export function likeliestFirst<Branch extends { name: string; endsAtHead: boolean }>(
  branches: readonly Branch[],
  trunk: string | undefined,
  settings: Settings,
  fits: (role: Role) => boolean = () => true,
): Branch[] {
  const rank = ({ name, endsAtHead }: Branch): number =>
    4 * Number(fits(roleOf(name, trunk, settings))) + 2 * Number(endsAtHead) + Number(name === trunk)
  return branches.filter(({ name }) => isReleaseBranch(name, trunk, settings)).sort((a, b) => rank(b) - rank(a))
}

/** `latest` on trunk, `latest-v2` on that line. */
export function onLine(name: string, line: Line | undefined): string {
  return line ? `${name}-${lineName(line)}` : name
}

/** The name of the previews' dist-tag, pointer tag and shared pre-release. */
export function previewPointer({ line, channel }: Role, settings: Settings): string {
  return channel ?? onLine(settings.previewTag ?? DEFAULT_PREVIEW_TAG, line)
}

/** The identifiers of this channel's previews. Versions from before `previewTag` was set still say `next`. */
function identifiersOf({ channel }: Role, { previewTag = DEFAULT_PREVIEW_TAG, branches = {} }: Settings): string[] {
  if (channel) return [channel]
  return Object.values(branches).includes(DEFAULT_PREVIEW_TAG) ? [previewTag] : [DEFAULT_PREVIEW_TAG, previewTag]
}

/** Whether previews have this name with no --channel, on trunk or on a version branch. */
export function isUsualChannel(name: string, settings: Settings): boolean {
  return identifiersOf({}, settings).some((usual) => name === usual || name.replace(/-v\d+$/, '') === usual)
}

/** The role of a branch while it makes a preview on this channel. */
export function withChannel(role: Role, channel: string | undefined, settings: readonly Settings[]): Role {
  return channel === undefined || settings.some((one) => isUsualChannel(channel, one)) ? role : { ...role, channel }
}

export function onChannel(previews: readonly VersionTag[], role: Role, settings: Settings): VersionTag[] {
  const identifiers = identifiersOf(role, settings)
  return previews.filter(({ version }) => identifiers.includes(identifierOf(version) ?? ''))
}

/** A series keeps the identifier that it began with, since `canary` would sort below `next`. */
export function identifierFor(earlier: readonly VersionTag[], role: Role, settings: Settings): string {
  return (earlier[0] && identifierOf(earlier[0].version)) ?? role.channel ?? settings.previewTag ?? DEFAULT_PREVIEW_TAG
}
