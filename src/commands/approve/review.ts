// Anyone with a stage-only token can stage, so each staged tarball is checked against its version tag and recorded
// hashes.

import type { Services } from '../../connect/services.ts'
import { retrying } from '../../context/retry.ts'
import type { Hashes } from '../../notes/stage-record.ts'
import { downloadStaged, type StagedItem, stillBeingScanned } from '../../npm/staging.ts'
import { baselineOf, readPublished } from '../../pack/last-stable.ts'
import type { VersionTag } from '../../plan/history/version-tags.ts'
import type { Evidence } from '../../plan/state/state.ts'
import { shortSha } from '../../primitives/text.ts'
import { phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import type { Problem } from '../../public/problem.ts'
import type { StagedVersion } from '../../public/upkeep.ts'
import { hashOf, withScratchFolder } from '../../system/files.ts'
import { differenceBetween } from '../../tarball/difference.ts'
import { readTarball, type Tarball } from '../../tarball/read.ts'

/** A staged version for which the project has a version tag. */
export interface Candidate {
  pkg: Package
  item: StagedItem
  tag: VersionTag
  record: Hashes | undefined
}

export function notOurs({ id, name, version }: StagedItem, why: string): Problem {
  const fix = `If you did not stage it, reject it and replace the token that did:  npm stage reject ${id}`
  return problem('invalid_stage', phrase`The staged ${name}@${version} ${why}, so it is not approved.`, fix, {
    name,
    version,
    id,
  })
}

/** Downloads the staged tarball. Returns a summary for the person who approves, or the reason to refuse it. */
export async function review(
  services: Services,
  candidate: Candidate,
  evidence: Evidence,
): Promise<StagedVersion | Problem> {
  const { context, npm, registries } = services
  const { pkg, item, tag, record } = candidate
  const { name, version, distTag } = item
  if (item.isBeingScanned) return stillBeingScanned(item)
  return withScratchFolder(async (folder) => {
    const registry = await registries.of(pkg)
    const file = await retrying(context, () => downloadStaged(npm, registry, item, folder))
    const tarball = await readTarball(file, `${name}@${version}`)
    const mismatch = findTarballMismatch(candidate, tarball, await hashOf(file))
    if (mismatch) return notOurs(item, mismatch)
    const baseline = baselineOf(evidence, { pkg, lastStable: tag, floor: tag.version }) ?? null
    const difference = baseline ? differenceBetween(await readPublished(services, pkg, baseline), tarball) : null
    const { files, size } = tarball
    const facts = { name, version, distTag, registry: registry.url, commit: tag.commit, hasRecord: !!record?.sha256 }
    return { ...facts, files: files.length, size, baseline, difference }
  })
}

function findTarballMismatch(
  { item, tag, record }: Candidate,
  { manifest }: Tarball,
  sha256: string,
): string | undefined {
  const isOtherTarball =
    record?.sha256 && (record.sha256 !== sha256 || (item.shasum ?? record.shasum) !== record.shasum)
  if (isOtherTarball) return 'has another hash than the tarball that was recorded'
  if (manifest.name !== item.name || manifest.version !== item.version) return 'holds another package'
  if (manifest.gitHead !== tag.commit)
    return `does not have ${shortSha(tag.commit)}, the commit of its tag, as its gitHead`
  return tag.version.prerelease.length > 0 && item.distTag === 'latest'
    ? 'is a preview that would become latest'
    : undefined
}
