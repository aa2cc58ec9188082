// Warns of a version with weaker provenance than an earlier one, which pnpm refuses under `trustPolicy: no-downgrade`.

import { ORIGIN_PROOFS, type OriginProof } from '../../npm/metadata.ts'
import { formatReleaseLabel } from '../../plan/versions/releases.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { type Job, needsUpload } from '../job.ts'
import type { ReleaseDecision, ReleaseRun } from '../run.ts'
import { willHaveProvenance } from './provenance.ts'
import { tryTrustedPublishers } from './trusted-publishers.ts'

const ORIGIN_PROOF_WORDING: Record<OriginProof, [had: string, fix: string]> = {
  provenance: ['has provenance', 'Release from CI, with trusted publishing.'],
  'trusted publisher': ['came from a trusted publisher', 'Release from CI, with trusted publishing and provenance.'],
  approval: ['was staged and approved', 'Stage this one too, with --stage.'],
}

const rankProof = (proof: OriginProof | undefined): number => (proof ? ORIGIN_PROOFS.indexOf(proof) : -1)

export async function listTrustDowngradeWarnings({ run, jobs }: ReleaseDecision): Promise<Problem[]> {
  if (!run || run.mode === 'pack' || run.options.stage) return []
  const uploads = jobs.filter(needsUpload)
  return (await Promise.all(uploads.map((job) => checkTrustDowngrade(run, job)))).flat()
}

async function checkTrustDowngrade(run: ReleaseRun, job: Job): Promise<Problem[]> {
  const { release, metadata } = job
  // pnpm compares a stable only with earlier stables, and ignores pre-releases.
  const earlier = [...(metadata?.versions ?? [])].filter(
    ([version]) => release.version.includes('-') || !version.includes('-'),
  )
  const proof = ORIGIN_PROOFS.findLast((one) => earlier.some(([, published]) => published.proof === one))
  const version = earlier.findLast(([, published]) => published.proof === proof)?.[0]
  if (!proof || (proof !== 'approval' && rankProof(await predictOriginProof(run, job)) >= rankProof(proof))) return []
  const [had, fix] = ORIGIN_PROOF_WORDING[proof]
  const summary = mergeableText`${formatReleaseLabel(release)} has less proof of its origin than ${version}, which ${had}. pnpm refuses that under "trustPolicy: no-downgrade".`
  return [createProblem('npm_auth_not_setup', summary, fix, { name: release.pkg.name, version: release.version })]
}

async function predictOriginProof({ services }: ReleaseRun, job: Job): Promise<OriginProof | undefined> {
  const { release, registry } = job
  const { npm } = services
  if (!registry || !(await willHaveProvenance(services, registry, release.pkg))) return undefined
  if (!npm.hasOidc || !(await npm.can('trustedPublishing'))) return 'provenance'
  const isTrusted = !registry.hasToken || (await tryTrustedPublishers(npm, [job]))[0]?.token !== undefined
  return isTrusted ? 'trusted publisher' : 'provenance'
}
