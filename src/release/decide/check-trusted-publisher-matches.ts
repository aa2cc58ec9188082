// Checks up front that npm trusts this CI job to publish each package. Otherwise one could fail after others are out.

import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { formatNpmTrustCommand } from '../../npm/format-trust-command.ts'
import {
  exchangeOidcIdTokenForNpmToken,
  getCachedOidcIdToken,
  type OidcTokenOrRefusal,
} from '../../npm/oidc-token-exchange.ts'
import type { Npm, PackageRegistry } from '../../npm/run-npm-and-resolve-registry.ts'
import { formatShortList, truncate } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import { arePreviewsAndPrBuildsKeptInGit } from '../../project/settings.ts'
import type { Problem } from '../../public/problem.ts'
import type { Job } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'

type PackageOidcExchangeResult = OidcTokenOrRefusal & { job: Job; hasIdentity: boolean }
type SummaryAndFixWriter = (list: string, names: string[]) => [summary: string, fix: string]

/** Exchanges the CI job's identity for a token for each of these packages, as npm will when it publishes. */
export async function exchangeOidcTokenForEachPackage(
  npm: Npm,
  jobs: readonly Job[],
): Promise<PackageOidcExchangeResult[]> {
  const exchange = async (job: Job, registry: PackageRegistry): Promise<PackageOidcExchangeResult> => {
    const identity = await runWithRetries(npm.context, () => getCachedOidcIdToken(npm, registry))
    if (!identity) return { job, hasIdentity: false }
    const answer = await runWithRetries(npm.context, () => exchangeOidcIdTokenForNpmToken(npm, registry, identity))
    return { job, hasIdentity: true, ...answer }
  }
  return Promise.all(jobs.flatMap((job) => (job.registry ? exchange(job, job.registry) : [])))
}

/** Checks that npm accepts this CI job's identity for each of the packages, which have no npm token to fall back on. */
export async function checkTrustedPublishers(
  { services, options }: ReleaseRun,
  jobs: readonly Job[],
): Promise<Problem[]> {
  const { npm, ci, project } = services
  const onlyStages = options.stage && arePreviewsAndPrBuildsKeptInGit(project.root.ownSettings)
  const tried = await exchangeOidcTokenForEachPackage(npm, jobs)
  const report = (tries: PackageOidcExchangeResult[], explain: SummaryAndFixWriter): Problem[] => {
    const names = tries.map(({ job }) => job.release.pkg.name)
    return names.length > 0
      ? [createProblem('npm_auth_not_setup', ...explain(formatShortList(names), names), { names })]
      : []
  }
  const formatCommand = (name: string): string =>
    formatNpmTrustCommand(name, ci.repository?.path, ci.workflowFile, ci.publisher, onlyStages)
  const commands = (names: string[]): string => names.map((name) => `\n  ${formatCommand(name)}`).join('')
  const unmatched = tried.filter(({ refusal }) => refusal?.status === 404)
  const isNew = ({ job }: PackageOidcExchangeResult): boolean => job.metadata?.versions.size === 0
  const refused = tried.filter(({ refusal }) => refusal && refusal.status !== 404)
  const { status, message = '' } = refused[0]?.refusal ?? {}
  return [
    ...report(
      tried.filter(({ hasIdentity }) => !hasIdentity && !npm.needsOwnClient),
      () => [
        'CI refused to give this job an identity, and npm has no token.',
        'Give the job "id-token: write", or set NPM_TOKEN.',
      ],
    ),
    ...report(
      unmatched.filter((one) => !isNew(one)),
      (list, names) => [
        `No trusted publisher of ${list} matches this job, and npm has no token.`,
        `A publisher expires unless it is used within 48 hours. Add one:${commands(names)}`,
      ],
    ),
    ...report(unmatched.filter(isNew), (list, names) => [
      `The registry does not have ${list} yet, so there is no trusted publisher, and npm has no token.`,
      `Release the first version from your terminal, or with NPM_TOKEN. Then add a publisher:${commands(names)}`,
    ]),
    ...report(refused, (list) => [
      `The registry refused this job's identity for ${list}: ${truncate(`${status} ${message}`.trim(), 200)}.`,
      'npm takes identities only from the hosted runners of GitHub, gitlab.com and CircleCI. Elsewhere, set NPM_TOKEN.',
    ]),
  ]
}
