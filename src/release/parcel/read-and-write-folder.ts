import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import * as v from 'valibot'
import type { Services } from '../../connect/services.ts'
import type { VersionEvidence } from '../../plan/state/version-state.ts'
import { formatShortList } from '../../primitives/text.ts'
import { fail } from '../../problems/problem.ts'
import type { AnyReleaseOptions } from '../../public/flag-and-option-definitions.ts'
import { DRIPIP_VERSION } from '../../public/placeholder-and-own-version.ts'
import { hashFile, writeFileAndFolders } from '../../system/files.ts'
import type { Job } from '../job.ts'
import {
  listParcelFiles,
  PACK_AGAIN_ADVICE,
  PARCEL_FORMAT_VERSION,
  type Parcel,
  type ParcelFile,
  ParcelOptionsSchema,
  RELEASE_JSON_FILE,
  type ReleaseJson,
  readReleaseJson,
} from './release-json.ts'
import { listUnpublishedVersionStates } from './version-states-at-pack-time.ts'

/**
 * The commit that `--pack` and `deliver` must agree on. In a pull request, HEAD is a test merge that can differ between
 * two CI jobs, so we use the pull request's own last commit.
 */
export function getPrHeadOrCheckoutCommit({ ci, repository }: Services): string {
  return ci.pullRequest?.head ?? repository.head
}

/** Lists a folder's files at any depth, without following symbolic links or listing hidden files. */
function listFolderContents(folder: string, prefix = ''): [path: string, isFile: boolean][] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : []
  return entries.flatMap((entry) => {
    if (entry.name.startsWith('.')) return []
    const path = prefix + entry.name
    return entry.isDirectory()
      ? listFolderContents(join(folder, entry.name), `${path}/`)
      : [[path, entry.isFile()] as const]
  })
}

/** Removes what an earlier `--pack` wrote, or it could end up in a tarball. Fails if the folder holds other files. */
export async function emptyParcelFolder(folder: string): Promise<void> {
  const paths = listFolderContents(folder).map(([path]) => path)
  const earlier = await readReleaseJson(folder).catch(() => undefined)
  const known = new Set(earlier && [RELEASE_JSON_FILE, ...listParcelFiles(earlier).map(({ path }) => path)])
  const others = paths.filter((path) => !known.has(path))
  if (others.length > 0)
    fail('invalid_parcel', `${folder} already holds ${formatShortList(others)}.`, 'Give --pack a new or empty folder.')
  // release.json is deleted last and written first, so a killed run leaves no file that release.json does not list.
  for (const path of paths.sort((a, b) => Number(a === RELEASE_JSON_FILE) - Number(b === RELEASE_JSON_FILE)))
    rmSync(join(folder, path))
}

export async function writeParcel(
  services: Services,
  { command, options, folder }: { command: ReleaseJson['command']; options: AnyReleaseOptions; folder: string },
  jobs: readonly Job[],
  evidence: VersionEvidence | undefined,
): Promise<void> {
  const sources = new Map<string, string>()
  const add = async (source: string, path: string): Promise<ParcelFile> => {
    sources.set(path, source)
    return { path, sha256: await hashFile(source) }
  }
  const packages: ReleaseJson['packages'] = []
  for (const { release, registry, packed } of jobs) {
    const { pkg, version } = release
    const stem = `${pkg.name.replace('@', '').replace('/', '+')}-${version}`
    packages.push({
      name: pkg.name,
      version,
      registry: registry?.url ?? null,
      distTag: release.pointerTargets.distTag,
      tarball: packed?.tarball ? await add(packed.tarball.path, `${stem}.tgz`) : null,
      assets: await Promise.all((packed?.assets ?? []).map((asset) => add(asset, `${stem}/${basename(asset)}`))),
    })
  }
  const releaseJson: ReleaseJson = {
    formatVersion: PARCEL_FORMAT_VERSION,
    dripipVersion: DRIPIP_VERSION,
    commit: getPrHeadOrCheckoutCommit(services),
    command,
    options: v.parse(ParcelOptionsSchema, { ...options, package: services.project.chosen?.name }),
    packages,
    states: evidence && listUnpublishedVersionStates(evidence),
  }
  writeFileAndFolders(join(folder, RELEASE_JSON_FILE), `${JSON.stringify(releaseJson, null, 2)}\n`)
  for (const [path, source] of sources) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    copyFileSync(source, join(folder, path))
  }
}

export async function readParcelAndVerifyHashes(folder: string): Promise<Parcel> {
  const releaseJson = await readReleaseJson(folder)
  const refuse = (what: string): never => fail('invalid_parcel', `In ${folder}, ${what}.`, PACK_AGAIN_ADVICE)
  const contents = new Map(listFolderContents(folder))
  const files = listParcelFiles(releaseJson)
  // A path from release.json must be among those that we found in the folder, so that none can lead out of it.
  for (const { path, sha256 } of files) {
    if (!contents.get(path)) refuse(`${path} is missing, or is no regular file`)
    if ((await hashFile(join(folder, path))) !== sha256) refuse(`${path} has changed since it was packed`)
  }
  for (const path of [RELEASE_JSON_FILE, ...files.map(({ path }) => path)]) contents.delete(path)
  if (contents.size > 0) refuse(`${RELEASE_JSON_FILE} does not list ${formatShortList([...contents.keys()])}`)
  return { ...releaseJson, folder }
}
