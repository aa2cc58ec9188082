import type { ReleaseToolName } from '../../project/detect-release-commands.ts'
import type { Project } from '../../project/read-project.ts'
import type { Settings } from '../../project/settings.ts'

export interface OldToolInputs {
  project: Project
  repositoryRoot: string
  /** The names of the remote's branches. */
  branches: readonly string[]
  /** The text of each workflow, by its path from the repository's root. */
  workflows: ReadonlyMap<string, string>
}

/** Another release tool's settings, translated into dripip's terms. Later code decides which of them to write. */
export interface OldToolSettings
  extends Pick<Settings, 'branches' | 'chores' | 'types' | 'groups' | 'releasedComment'> {
  tool: ReleaseToolName
  /** The file in which the tool was found, from the repository's root. */
  file: string
  /** The branches from which the old tool released stable versions. */
  trunks?: string[]
  /** Whether the tool chose versions by the types of commits. */
  readsTypes: boolean
  /** The style of commits that the tool was set to read. */
  preset?: string | undefined
  /** The unreleased changeset files that ask for a minor or a major. */
  pendingBumps?: string[]
  /** Whether the tool's settings file is broken, so that the other fields hold only its defaults. */
  isUnreadable?: boolean | undefined
  /** What the old tool did for each package, by the package's name. */
  packages: Record<string, OldPackageSettings>
  /** Descriptions of the settings that dripip has no counterpart for, or could not read. */
  leftBehind: string[]
}

export interface OldPackageSettings {
  /** The pattern of the old tool's git tags, such as `v{version}`. Packages with the same tags shared one version. */
  tagFormat?: string
  /** The folder that was published, relative to the package's folder. */
  directory?: string
  isIgnored?: boolean
  isPublic?: boolean
  /** The files that the tool wrote the version to, relative to the package's folder. */
  versionFiles?: string[]
  recorded?: VersionInJsonFile
}

/** The last released version, as the old tool keeps it under `key` in a JSON file of its own. */
export interface VersionInJsonFile {
  version: string
  /** The path of that JSON file, from the repository's root. */
  file: string
  key: string
}

export function mapPackageNamesToSameSettings(
  packages: readonly { name: string }[],
  oldSettings: OldPackageSettings,
): Record<string, OldPackageSettings> {
  return Object.fromEntries(packages.map(({ name }) => [name, oldSettings]))
}

/** These commit types are patches in dripip, but release nothing in tools that follow Angular's convention. */
export const ANGULAR_NON_RELEASING_TYPES = ['build', 'ci', 'docs', 'refactor', 'style', 'test']

/** Maps a preset such as `conventional-changelog-eslint` to dripip's, or to undefined if dripip needs or has none. */
export function toDripipPreset(name: string | undefined): Settings['preset'] {
  if (name === 'changelog') return name
  return (['eslint', 'gitmoji', 'scipy'] as const).find((preset) => name?.toLowerCase().includes(preset))
}
