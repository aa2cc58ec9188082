// Which folders make up the project that dripip is run in.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { fail, SETTINGS_FILE } from '../problems/problem.ts'
import { foldersUpFrom } from '../system/files.ts'
import { findBareFolders, isBareFolder, isBareRepository, keepTracked, readBareJson } from './bare.ts'
import type { Amend } from './manifest.ts'
import { findMembers, findNestedMembers, listedPatterns, PNPM_WORKSPACE, readConfig } from './workspace.ts'

/** What only git knows. Each is asked only where the files leave doubt. */
export interface RepositoryReader {
  root: string
  tagNames: () => Promise<string[]>
  trackedFiles: () => Promise<string[]>
  remoteUrl: () => Promise<string | undefined>
}

interface Layout {
  root: string
  members: string[]
  /** The members of members. */
  nested: string[]
  /** The one of all these that dripip is run in. */
  here: string
}

/** The outermost project that has the nearest package.json or dripip.json among its own. */
export async function findLayout(cwd: string, repository: RepositoryReader, amend: Amend | undefined): Promise<Layout> {
  const folders = foldersUpFrom(cwd, repository.root)
  const candidates = folders.filter((dir) => !isBareFolder(dir) || existsSync(join(dir, SETTINGS_FILE)))
  if (candidates.length === 0 && (await isBareRepository(repository.root, repository.trackedFiles)))
    candidates.push(repository.root)
  const [nearest] = candidates
  if (!nearest) refuseFolder(cwd)
  for (const root of candidates.toReversed()) {
    const saved = await (isBareFolder(root) ? readBareJson(root, repository.root) : readConfig(root, 'package.json'))
    const json = amend ? await amend(root, saved) : saved
    const ofNpm = await findMembers(root, json)
    const nested = await findNestedMembers(root, ofNpm)
    const bare = await findBareFolders(root, listedPatterns(json), ofNpm)
    const members = [...ofNpm, ...(await keepTracked(bare, repository.root, repository.trackedFiles))]
    const all = [root, ...members, ...nested]
    if (all.includes(nearest))
      return { root, members, nested, here: folders.find((dir) => all.includes(dir)) ?? nearest }
  }
  return { root: nearest, members: [], nested: [], here: nearest }
}

function refuseFolder(cwd: string): never {
  const isMonorepo = [PNPM_WORKSPACE, 'lerna.json', 'release-please-config.json'].some((file) =>
    existsSync(join(cwd, file)),
  )
  const ofNpm = isMonorepo
    ? 'Add one that says { "private": true }.'
    : "Run dripip in your package's folder, pass --cwd, or make one:  npm init"
  const fix = `${ofNpm}\n  To release this folder without npm:  echo '{}' > ${SETTINGS_FILE}`
  fail('invalid_package_json', `There is no package.json in ${cwd}.`, fix, { file: 'package.json' })
}
