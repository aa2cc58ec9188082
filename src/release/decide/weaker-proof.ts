// With `trustPolicy: no-downgrade`, pnpm refuses a version that has less proof of its origin than any earlier one.

import { PROOFS, type Proof } from '../../npm/metadata.ts'
import { labelOf } from '../../plan/versions/releases.ts'
import { phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { hasStatus, type Job } from '../job.ts'
import type { Decision, Run } from '../run.ts'
import { willHaveProvenance } from './provenance.ts'
import { tryPublishers } from './publishers.ts'

const PROOF_WORDING: Record<Proof, [had: string, fix: string]> = {
  provenance: ['has provenance', 'Release from CI, with trusted publishing.'],
  'trusted publisher': ['came from a trusted publisher', 'Release from CI, with trusted publishing and provenance.'],
  approval: ['was staged and approved', 'Stage this one too, with --stage.'],
}

const rankProof = (proof: Proof | undefined): number => (proof ? PROOFS.indexOf(proof) : -1)

export async function warnOfWeakerProof({ run, jobs }: Decision): Promise<Problem[]> {
  if (!run || run.mode === 'pack' || run.options.stage) return []
  const uploads = jobs.filter((job) => hasStatus(job, 'publish', 'pending'))
  return (await Promise.all(uploads.map((job) => checkTrustDowngrade(run, job)))).flat()
}

async function checkTrustDowngrade(run: Run, job: Job): Promise<Problem[]> {
  const { release, metadata } = job
  // pnpm compares a stable only with earlier stables, and ignores pre-releases.
  const earlier = [...(metadata?.versions ?? [])].filter(
    ([version]) => release.version.includes('-') || !version.includes('-'),
  )
  const proof = PROOFS.findLast((one) => earlier.some(([, published]) => published.proof === one))
  const version = earlier.findLast(([, published]) => published.proof === proof)?.[0]
  if (!proof || (proof !== 'approval' && rankProof(await predictProof(run, job)) >= rankProof(proof))) return []
  const [had, fix] = PROOF_WORDING[proof]
  const summary = phrase`${labelOf(release)} has less proof of its origin than ${version}, which ${had}. pnpm refuses that under "trustPolicy: no-downgrade".`
  return [problem('npm_auth_not_setup', summary, fix, { name: release.pkg.name, version: release.version })]
}

async function predictProof({ services }: Run, job: Job): Promise<Proof | undefined> {
  const { release, registry } = job
  const { npm } = services
  if (!registry || !(await willHaveProvenance(services, registry, release.pkg))) return undefined
  if (!npm.hasOidc || !(await npm.can('trustedPublishing'))) return 'provenance'
  const isTrusted = !registry.hasToken || (await tryPublishers(npm, [job]))[0]?.token !== undefined
  return isTrusted ? 'trusted publisher' : 'provenance'
}
