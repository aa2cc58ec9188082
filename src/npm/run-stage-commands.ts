// A staged version has been uploaded to npm, but is not public until a maintainer approves it. CI can stage a version
// through OIDC, but listing, approving and rejecting need a token.

import { parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem, Failure } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import { classifyRegistryWriteError, parseNpmError, parseRegistryWriteError, toNpmFailure } from './classify-errors.ts'
import { requireDownloadedFile } from './download-tarball.ts'
import { runNpmWithOtpPrompt } from './one-time-password.ts'
import { MIN_NPM_VERSIONS, type Npm, type PackageRegistry, UPGRADE_NPM_FIX } from './run-npm-and-resolve-registry.ts'

export interface StagedRegistryVersion {
  id: string
  name: string
  version: string
  /** The dist-tag that the registry will point at this version once a maintainer approves it. */
  distTag: string
  shasum: string | undefined
  /** The registry scans each new version, and refuses an approval until the scan has ended. */
  isBeingScanned: boolean
}

export async function checkNpmCanStage(npm: Npm): Promise<Problem[]> {
  if (await npm.can('staging')) return []
  const summary = `npm ${await npm.version()} is too old for staged publishing, which needs ${MIN_NPM_VERSIONS.staging}.`
  return [createProblem('npm_not_found', summary, UPGRADE_NPM_FIX, { command: 'npm' })]
}

/** Lists every package's versions that await approval. Undefined on a 404: the registry lacks this, or a bad token. */
export async function listStagedVersions(
  npm: Npm,
  { url, flags }: PackageRegistry,
): Promise<StagedRegistryVersion[] | undefined> {
  const ran = await npm.call(['stage', 'list', '--json', ...flags])
  const error = ran.ok ? undefined : parseNpmError(ran)
  if (error?.code === 'E404') return undefined
  if (error) throw toNpmFailure(`list what is staged on ${url}`, error)
  const items = [parseJsonObject(`{"items":${ran.stdout}}`)?.items].flat().map(pickStringValues)
  return items.flatMap(({ id, packageName: name, version, tag = 'latest', shasum, status }) =>
    id && /^[\da-f-]+$/i.test(id) && name && version
      ? [{ id, name, version, distTag: tag, shasum, isBeingScanned: status === 'validating' }]
      : [],
  )
}

/** Downloads the tarball of a version that awaits approval into an empty folder, and returns its path. */
export async function downloadStagedTarball(
  npm: Npm,
  registry: PackageRegistry,
  item: StagedRegistryVersion,
  folder: string,
): Promise<string> {
  const ran = await npm.call(['stage', 'download', item.id, ...registry.flags], { isTransfer: true, cwd: folder })
  return requireDownloadedFile(`the staged ${item.name}@${item.version}`, ran, folder)
}

export function createStillBeingScannedProblem({ name, version }: StagedRegistryVersion): Problem {
  const summary = mergeableText`The registry's scan of ${name}@${version} is still running, so it cannot be approved yet.`
  const fix = 'A scan takes 5 to 15 minutes, at times an hour. Run this again then.'
  return createProblem('not_visible_yet', summary, fix, { name, version })
}

export async function approveStagedVersion(
  npm: Npm,
  registry: PackageRegistry,
  item: StagedRegistryVersion,
): Promise<void> {
  const { id, name, version } = item
  const ran = await runNpmWithOtpPrompt(npm, registry, ['stage', 'approve', id])
  if (!ran.ok && /review hasn.t finished/i.test(parseNpmError(ran).message))
    throw new Failure(createStillBeingScannedProblem(item))
  if (!ran.ok) throw classifyRegistryWriteError(`approve ${name}@${version}`, parseRegistryWriteError(ran)).failure
}

export async function rejectStagedVersion(
  npm: Npm,
  registry: PackageRegistry,
  { id, name, version }: StagedRegistryVersion,
): Promise<void> {
  const ran = await runNpmWithOtpPrompt(npm, registry, ['stage', 'reject', id])
  if (!ran.ok) throw classifyRegistryWriteError(`reject ${name}@${version}`, parseRegistryWriteError(ran)).failure
}
