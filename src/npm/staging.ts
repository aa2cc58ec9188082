// A staged version waits on the registry for a maintainer's approval. Trusted publishing can stage a version, but the
// calls in this file need a token.

import { objectIn } from '../primitives/objects.ts'
import { phrase } from '../problems/phrase.ts'
import { Failure, problem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import { stringsOf } from '../system/json.ts'
import { downloaded } from './download.ts'
import { npmErrorOf, npmFailure, readFailedWrite, rejectionOf } from './errors.ts'
import { NPM_FOR, type Npm, type Registry, UPGRADE_NPM } from './npm.ts'
import { write } from './writes.ts'

export interface StagedItem {
  id: string
  name: string
  version: string
  /** The dist-tag is chosen at staging, and the registry sets it at approval. */
  distTag: string
  shasum: string | undefined
  /** The registry refuses an approval until its scan has ended. */
  isBeingScanned: boolean
}

export async function tooOldToStage(npm: Npm): Promise<Problem[]> {
  if (await npm.can('staging')) return []
  const summary = `npm ${await npm.version()} is too old for staged publishing, which needs ${NPM_FOR.staging}.`
  return [problem('npm_not_found', summary, UPGRADE_NPM, { command: 'npm' })]
}

/**
 * Lists the staged versions of every package that these credentials can see. Returns undefined if the registry has no
 * staging, or rejects the token.
 */
export async function listStaged(npm: Npm, { url, flags }: Registry): Promise<StagedItem[] | undefined> {
  const ran = await npm.call(['stage', 'list', '--json', ...flags])
  const error = ran.ok ? undefined : npmErrorOf(ran)
  if (error?.code === 'E404') return undefined
  if (error) throw npmFailure(`list what is staged on ${url}`, error)
  const items = [objectIn(`{"items":${ran.stdout}}`)?.items].flat().map(stringsOf)
  return items.flatMap(({ id, packageName: name, version, tag = 'latest', shasum, status }) =>
    id && /^[\da-f-]+$/i.test(id) && name && version
      ? [{ id, name, version, distTag: tag, shasum, isBeingScanned: status === 'validating' }]
      : [],
  )
}

/** Downloads into an empty folder, and returns the tarball's path. */
export async function downloadStaged(npm: Npm, registry: Registry, item: StagedItem, folder: string): Promise<string> {
  const ran = await npm.call(['stage', 'download', item.id, ...registry.flags], { isTransfer: true, cwd: folder })
  return downloaded(`the staged ${item.name}@${item.version}`, ran, folder)
}

export function stillBeingScanned({ name, version }: StagedItem): Problem {
  const summary = phrase`The registry's scan of ${name}@${version} is still running, so it cannot be approved yet.`
  const fix = 'A scan takes 5 to 15 minutes, at times an hour. Run this again then.'
  return problem('not_visible_yet', summary, fix, { name, version })
}

export async function approveStaged(npm: Npm, registry: Registry, item: StagedItem): Promise<void> {
  const { id, name, version } = item
  const ran = await write(npm, registry, ['stage', 'approve', id])
  if (!ran.ok && /review hasn.t finished/i.test(npmErrorOf(ran).message)) throw new Failure(stillBeingScanned(item))
  if (!ran.ok) throw rejectionOf(`approve ${name}@${version}`, readFailedWrite(ran)).failure
}

export async function rejectStaged(npm: Npm, registry: Registry, { id, name, version }: StagedItem): Promise<void> {
  const ran = await write(npm, registry, ['stage', 'reject', id])
  if (!ran.ok) throw rejectionOf(`reject ${name}@${version}`, readFailedWrite(ran)).failure
}
