// This file finds the folders that make up the project in which dripip is run.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { fail, SETTINGS_FILE } from '../problems/problem.ts'
import { listFolderAndParents } from '../system/files.ts'
import { findMemberFolders, findNestedMembers, readPackagesSetting } from './find-workspace-members.ts'
import { PNPM_WORKSPACE_FILE, readConfigFile } from './read-json-yaml-toml.ts'
import type { ManifestTransform } from './read-manifest.ts'
import {
  findFoldersWithoutManifest,
  hasNoManifest,
  isNonNpmRepository,
  keepFoldersTrackedByGit,
  readSettingsFileAsManifest,
} from './without-package-json.ts'

/** Each of these functions runs git, so it is called only if the files on disk leave doubt. */
export interface LazyGitQueries {
  root: string
  tagNames: () => Promise<string[]>
  trackedFiles: () => Promise<string[]>
  remoteUrl: () => Promise<string | undefined>
}

interface ProjectFolders {
  root: string
  members: string[]
  /** The folders of packages in nested workspaces, which one of the monorepo's packages declares itself. */
  nested: string[]
  /** The folder of the package in which dripip is run, or else the project's root. */
  here: string
}

/** Finds the nearest package.json or dripip.json, then the outermost monorepo that includes that folder, if any. */
export async function findProjectFolders(
  cwd: string,
  repository: LazyGitQueries,
  amend: ManifestTransform | undefined,
): Promise<ProjectFolders> {
  const folders = listFolderAndParents(cwd, repository.root)
  const candidates = folders.filter((dir) => !hasNoManifest(dir) || existsSync(join(dir, SETTINGS_FILE)))
  if (candidates.length === 0 && (await isNonNpmRepository(repository.root, repository.trackedFiles)))
    candidates.push(repository.root)
  const [nearest] = candidates
  if (!nearest) failOnMissingManifest(cwd)
  for (const root of candidates.toReversed()) {
    const saved = await (hasNoManifest(root)
      ? readSettingsFileAsManifest(root, repository.root)
      : readConfigFile(root, 'package.json'))
    const json = amend ? await amend(root, saved) : saved
    const npmMembers = await findMemberFolders(root, json)
    const nested = await findNestedMembers(root, npmMembers)
    const withoutManifest = await findFoldersWithoutManifest(root, readPackagesSetting(json), npmMembers)
    const members = [
      ...npmMembers,
      ...(await keepFoldersTrackedByGit(withoutManifest, repository.root, repository.trackedFiles)),
    ]
    const all = [root, ...members, ...nested]
    if (all.includes(nearest))
      return { root, members, nested, here: folders.find((dir) => all.includes(dir)) ?? nearest }
  }
  return { root: nearest, members: [], nested: [], here: nearest }
}

function failOnMissingManifest(cwd: string): never {
  const isMonorepo = [PNPM_WORKSPACE_FILE, 'lerna.json', 'release-please-config.json'].some((file) =>
    existsSync(join(cwd, file)),
  )
  const npmFix = isMonorepo
    ? 'Add one that says { "private": true }.'
    : "Run dripip in your package's folder, pass --cwd, or make one:  npm init"
  const fix = `${npmFix}\n  To release this folder without npm:  echo '{}' > ${SETTINGS_FILE}`
  fail('invalid_package_json', `There is no package.json in ${cwd}.`, fix, { file: 'package.json' })
}
