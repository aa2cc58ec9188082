import type { Project } from '../../project/project.ts'
import type { ToolName } from '../../project/release-commands.ts'
import type { Settings } from '../../project/settings.ts'

/** What a reader may look at, besides the files. */
export interface Source {
  project: Project
  repositoryRoot: string
  /** The remote's. */
  branches: readonly string[]
  /** The text of each GitHub workflow, by its path from the repository's root. */
  workflows: ReadonlyMap<string, string>
}

/** What another release tool's settings say, in dripip's words. Whether dripip needs telling is decided later. */
export interface Legacy extends Pick<Settings, 'branches' | 'chores' | 'types' | 'groups' | 'releasedComment'> {
  tool: ToolName
  /** Where it was found, from the repository's root. */
  file: string
  /** The branches that stables came from. */
  trunks?: string[]
  /** Whether it chose versions by the types of commits. */
  readsTypes: boolean
  /** The style of commits that it was told to read. */
  preset?: string | undefined
  /** The files that ask for more than a patch, and are not released yet. */
  pendingBumps?: string[]
  /** Whether its settings file is broken, so that all of this is only its defaults. */
  isUnreadable?: boolean | undefined
  /** By name. */
  packages: Record<string, PackageLegacy>
  /** What has no counterpart, or could not be read. */
  leftBehind: string[]
}

export interface PackageLegacy {
  /** Packages whose format gives one tag shared their version. */
  tagFormat?: string
  /** The folder that was published, from the package's own. */
  directory?: string
  isIgnored?: boolean
  isPublic?: boolean
  /** Files that the version was written to, from the package's folder. */
  versionFiles?: string[]
  recorded?: RecordedVersion
}

/** The last release, as a JSON file of the tool's own has it under `key`. */
export interface RecordedVersion {
  version: string
  /** From the repository's root. */
  file: string
  key: string
}

export function saidOfEach(packages: readonly { name: string }[], said: PackageLegacy): Record<string, PackageLegacy> {
  return Object.fromEntries(packages.map(({ name }) => [name, said]))
}

/** The usual types that are patches to dripip, and nothing to the tools that follow Angular's convention. */
export const QUIET_TYPES = ['build', 'ci', 'docs', 'refactor', 'style', 'test']

/** dripip's name for another tool's preset, such as `conventional-changelog-eslint`, unless it needs or has none. */
export function toOwnPreset(name: string | undefined): Settings['preset'] {
  if (name === 'changelog') return name
  return (['eslint', 'gitmoji', 'scipy'] as const).find((preset) => name?.toLowerCase().includes(preset))
}
