// This file makes one attempt to upload a tarball unchanged: in our long-lived npm process (the worker), or else with
// `npm publish`.

import { statSync } from 'node:fs'
import { mapConcurrently } from '../primitives/concurrency-and-lazy-values.ts'
import { truncate } from '../primitives/text.ts'
import { classifyFailedUpload, parseRegistryWriteError, type RegistryRejection } from './classify-errors.ts'
import { toNpmCredentialKey } from './find-npmrc-credentials.ts'
import { fetchTrustedPublishingToken } from './oidc-token-exchange.ts'
import { runNpmWithOtpPrompt } from './one-time-password.ts'
import type { Npm, PackageRegistry } from './run-npm-and-resolve-registry.ts'
import type { NpmWorker } from './worker.ts'

/** Larger tarballs get their own `npm publish`, since our shared upload process keeps many copies in memory at once. */
const MAX_WORKER_TARBALL_BYTES = 10 * 1024 ** 2

interface UploadRequest {
  tarball: string
  distTag: string
  access: string | undefined
  isStaged: boolean
  /** Passes --provenance, without which npm silently drops provenance when one of its look-ups fails. */
  needsProvenance: boolean
  /**
   * True if the registry redirects this package to another registry. We then pass --force, or npm would check our
   * version against a stranger's package of the same name.
   */
  isNameBorrowed: boolean
}

export type UploadOutcome = { kind: 'stored' } | RegistryRejection

export async function uploadTarball(
  worker: NpmWorker,
  registry: PackageRegistry,
  request: UploadRequest,
): Promise<UploadOutcome> {
  return (await uploadWithWorker(worker, registry, request)) ?? uploadWithNpm(worker.npm, registry, request)
}

/** Has our upload process read each tarball's package.json while the git tag is being pushed, to save time later. */
export function preloadTarballManifests(worker: NpmWorker, tarballs: readonly string[]): void {
  const read = (tarball: string): Promise<unknown> => worker.sendOrder({ task: 'read', tarball, flags: [] })
  // We ignore errors here, since the upload will meet and report them.
  mapConcurrently(tarballs.filter(isSmallEnoughForWorker), 4, read).catch(() => {})
}

function isSmallEnoughForWorker(tarball: string): boolean {
  return statSync(tarball).size <= MAX_WORKER_TARBALL_BYTES
}

/** Uploads in our long-lived npm process. Returns undefined if nothing was stored and `npm publish` should try. */
async function uploadWithWorker(
  worker: NpmWorker,
  registry: PackageRegistry,
  request: UploadRequest,
): Promise<UploadOutcome | undefined> {
  const { npm } = worker
  const { tarball, isStaged } = request
  if (npm.needsOwnClient || !isSmallEnoughForWorker(tarball) || !(await worker.canTakeOrders())) return undefined
  // An older npm's library would ignore the `stage` option, and publish without waiting for approval.
  if (isStaged && !(await npm.can('staging'))) return undefined
  const token = await fetchTrustedPublishingToken(npm, registry)
  if (!token && !registry.hasToken) return undefined

  // Our upload process gets these flags through a pipe, so the secrets appear in no process's arguments.
  const flags = [...listUploadFlags(request), ...registry.flags, ...(npm.otp ? [`--otp=${npm.otp}`] : [])]
  const options = { stage: isStaged, [`${toNpmCredentialKey(registry.url)}:_authToken`]: token }
  const reply = await worker.sendOrder({ task: 'upload', tarball, flags, options })
  if (reply.outcome !== 'failed') return reply.outcome === 'done' ? { kind: 'stored' } : undefined

  const { code, message, isAnswerToUpload } = reply
  const error = { code, message: truncate(npm.context.secrets.mask(message), 400), mayBeSent: isAnswerToUpload }
  const rejection = classifyFailedUpload(registry.name, isStaged, error)
  // `npm publish` tries again if it could ask for a one-time password, or explain an error from before the upload.
  const isForNpm = !isAnswerToUpload || ['EOTP', 'E401'].includes(code)
  return rejection.kind === 'refused' && isForNpm ? undefined : rejection
}

function listUploadFlags({ distTag, access, needsProvenance, isNameBorrowed }: UploadRequest): string[] {
  return [
    `--tag=${distTag}`,
    ...(access ? [`--access=${access}`] : []),
    ...(needsProvenance ? ['--provenance'] : []),
    ...(isNameBorrowed ? ['--force'] : []),
  ]
}

async function uploadWithNpm(npm: Npm, registry: PackageRegistry, request: UploadRequest): Promise<UploadOutcome> {
  const { tarball, isStaged } = request
  const command = isStaged ? ['stage', 'publish'] : ['publish']
  const ran = await runNpmWithOtpPrompt(npm, registry, [...command, tarball, ...listUploadFlags(request)], {
    isTransfer: true,
  })
  return ran.ok ? { kind: 'stored' } : classifyFailedUpload(registry.name, isStaged, parseRegistryWriteError(ran))
}
