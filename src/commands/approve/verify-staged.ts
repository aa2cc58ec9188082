// Anyone with a stage-only token can stage, so each tarball is checked against its version tag and recorded hashes.

import type { Services } from '../../connect/services.ts'
import { runWithProgress, warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import type { TarballHashes } from '../../notes/staged-hashes-in-draft.ts'
import {
  createStillBeingScannedProblem,
  downloadStagedTarball,
  type StagedRegistryVersion,
} from '../../npm/run-stage-commands.ts'
import { findPublishedStableToCompare } from '../../pack/choose-stable-to-compare.ts'
import { downloadAndReadTarball } from '../../pack/download-last-stables.ts'
import type { VersionTag } from '../../plan/history/parse-version-tags.ts'
import type { VersionEvidence } from '../../plan/state/version-state.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { formatCount, formatShortList, shortenSha } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { StagedVersion } from '../../public/maintenance-documents.ts'
import type { Problem } from '../../public/problem.ts'
import { hashFile, withScratchFolder } from '../../system/files.ts'
import { diffTarballs } from '../../tarball/diff-two-tarballs.ts'
import { readTarball, type Tarball } from '../../tarball/read.ts'

/** A staged version for which the project has a version tag. */
export interface ApprovalCandidate {
  pkg: Package
  item: StagedRegistryVersion
  tag: VersionTag
  record: TarballHashes | undefined
}

export function createUntrustedStagedVersionProblem(
  { id, name, version }: StagedRegistryVersion,
  why: string,
): Problem {
  const fix = `If you did not stage it, reject it and replace the token that did:  npm stage reject ${id}`
  const summary = mergeableText`The staged ${name}@${version} ${why}, so it is not approved.`
  return createProblem('invalid_stage', summary, fix, { name, version, id })
}

/** Downloads the staged tarball. Returns a summary for the person who approves, or the reason to refuse it. */
export async function verifyAndDiffStagedTarball(
  services: Services,
  candidate: ApprovalCandidate,
  evidence: VersionEvidence,
): Promise<StagedVersion | Problem> {
  const { context, npm, registries } = services
  const { pkg, item, tag, record } = candidate
  const { name, version, distTag } = item
  if (item.isBeingScanned) return createStillBeingScannedProblem(item)
  return withScratchFolder(async (folder) => {
    const registry = await registries.resolve(pkg)
    const file = await runWithRetries(context, () => downloadStagedTarball(npm, registry, item, folder))
    const tarball = await readTarball(file, `${name}@${version}`)
    const mismatch = findReasonToDistrustTarball(candidate, tarball, await hashFile(file))
    if (mismatch) return createUntrustedStagedVersionProblem(item, mismatch)
    const baseline =
      findPublishedStableToCompare(evidence, { pkg, lastStable: tag, lastStableVersion: tag.version }) ?? null
    const difference = baseline ? diffTarballs(await downloadAndReadTarball(services, pkg, baseline), tarball) : null
    const { files, size } = tarball
    const facts = { name, version, distTag, registry: registry.url, commit: tag.commit, hasRecord: !!record?.sha256 }
    return { ...facts, files: files.length, size, baseline, difference }
  })
}

function findReasonToDistrustTarball(
  { item, tag, record }: ApprovalCandidate,
  { manifest }: Tarball,
  sha256: string,
): string | undefined {
  const isOtherTarball =
    record?.sha256 && (record.sha256 !== sha256 || (item.shasum ?? record.shasum) !== record.shasum)
  if (isOtherTarball) return 'has another hash than the tarball that was recorded'
  if (manifest.name !== item.name || manifest.version !== item.version) return 'holds another package'
  if (manifest.gitHead !== tag.commit)
    return `does not have ${shortenSha(tag.commit)}, the commit of its tag, as its gitHead`
  return tag.version.prerelease.length > 0 && item.distTag === 'latest'
    ? 'is a preview that would become latest'
    : undefined
}

export async function verifyApprovalCandidates(
  services: Services,
  candidates: readonly ApprovalCandidate[],
  evidence: VersionEvidence,
): Promise<{ accepted: Map<ApprovalCandidate, StagedVersion>; refusals: Problem[] }> {
  const accepted = new Map<ApprovalCandidate, StagedVersion>()
  const refusals: Problem[] = []
  if (candidates.length === 0) return { accepted, refusals }
  const reviews = await runWithProgress(
    services.context,
    `Download and compare ${formatCount(candidates.length, 'version')}`,
    () => mapConcurrently(candidates, 4, (one) => verifyAndDiffStagedTarball(services, one, evidence)),
  )
  for (const [index, result] of reviews.entries()) {
    if ('code' in result) refusals.push(result)
    else accepted.set(candidates[index] as ApprovalCandidate, result)
  }
  const unrecorded = [...accepted.values()].flatMap(({ name, version, hasRecord }) =>
    hasRecord ? [] : `${name}@${version}`,
  )
  if (unrecorded.length > 0) {
    const summary = `There is no record of the hash of ${formatShortList(unrecorded)}, so only its tag and gitHead could be checked.`
    const fix = 'The record is in its draft, which only a token that may write can read.'
    warn(services.context, createProblem('awaiting_approval', summary, fix))
  }
  return { accepted, refusals }
}
