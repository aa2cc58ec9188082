// Warns of a version with weaker provenance than an earlier one, which pnpm refuses under `trustPolicy: no-downgrade`.

import { PUBLISHER_TRUST_LEVELS, type PublisherTrustLevel } from '../../npm/fetch-packument.ts'
import { formatReleaseLabel } from '../../plan/versions/plan-releases.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { type Job, needsUpload } from '../job.ts'
import type { ReleaseDecision, ReleaseRun } from '../run-and-decision-types.ts'
import { willHaveProvenance } from './check-provenance-prerequisites.ts'
import { exchangeOidcTokenForEachPackage } from './check-trusted-publisher-matches.ts'

const TRUST_DOWNGRADE_MESSAGES: Record<PublisherTrustLevel, [had: string, fix: string]> = {
  provenance: ['has provenance', 'Release from CI, with trusted publishing.'],
  'trusted publisher': ['came from a trusted publisher', 'Release from CI, with trusted publishing and provenance.'],
  approval: ['was staged and approved', 'Stage this one too, with --stage.'],
}

const rankPublishTrustLevel = (proof: PublisherTrustLevel | undefined): number =>
  proof ? PUBLISHER_TRUST_LEVELS.indexOf(proof) : -1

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
  const proof = PUBLISHER_TRUST_LEVELS.findLast((one) => earlier.some(([, published]) => published.proof === one))
  const version = earlier.findLast(([, published]) => published.proof === proof)?.[0]
  if (
    !proof ||
    (proof !== 'approval' &&
      rankPublishTrustLevel(await predictPublishTrustLevel(run, job)) >= rankPublishTrustLevel(proof))
  )
    return []
  const [had, fix] = TRUST_DOWNGRADE_MESSAGES[proof]
  const summary = mergeableText`${formatReleaseLabel(release)} has less proof of its origin than ${version}, which ${had}. pnpm refuses that under "trustPolicy: no-downgrade".`
  return [createProblem('npm_auth_not_setup', summary, fix, { name: release.pkg.name, version: release.version })]
}

async function predictPublishTrustLevel({ services }: ReleaseRun, job: Job): Promise<PublisherTrustLevel | undefined> {
  const { release, registry } = job
  const { npm } = services
  if (!registry || !(await willHaveProvenance(services, registry, release.pkg))) return undefined
  if (!npm.hasOidc || !(await npm.can('trustedPublishing'))) return 'provenance'
  const isTrusted = !registry.hasToken || (await exchangeOidcTokenForEachPackage(npm, [job]))[0]?.token !== undefined
  return isTrusted ? 'trusted publisher' : 'provenance'
}
