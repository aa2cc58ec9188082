// Checks trusted publishing up front. A missing publisher would otherwise fail one upload after other packages are out.

import { retrying } from '../../context/retry.ts'
import { type Exchange, exchangeIdentity, fetchIdentity } from '../../npm/identity.ts'
import type { Npm, Registry } from '../../npm/npm.ts'
import { trustCommand } from '../../npm/trust-command.ts'
import { listSome, truncate } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import { keepsAllBuildsInGit } from '../../project/settings.ts'
import type { Problem } from '../../public/problem.ts'
import type { Job } from '../job.ts'
import type { Run } from '../run.ts'

type JobTokenExchange = Exchange & { job: Job; hasIdentity: boolean }

/** Exchanges the CI job's identity for a token for each of these packages, as npm will when it publishes. */
export async function tryPublishers(npm: Npm, jobs: readonly Job[]): Promise<JobTokenExchange[]> {
  const exchange = async (job: Job, registry: Registry): Promise<JobTokenExchange> => {
    const identity = await retrying(npm.context, () => fetchIdentity(npm, registry))
    if (!identity) return { job, hasIdentity: false }
    return { job, hasIdentity: true, ...(await retrying(npm.context, () => exchangeIdentity(npm, registry, identity))) }
  }
  return Promise.all(jobs.flatMap((job) => (job.registry ? exchange(job, job.registry) : [])))
}

/** Checks the jobs whose upload has no npm token to fall back on. */
export async function checkPublishers({ services, options }: Run, jobs: readonly Job[]): Promise<Problem[]> {
  const { npm, ci, project } = services
  const onlyStages = options.stage && keepsAllBuildsInGit(project.root.ownSettings)
  const tried = await tryPublishers(npm, jobs)
  const lack = (found: JobTokenExchange[], explain: (list: string, names: string[]) => [string, string]): Problem[] => {
    const names = found.map(({ job }) => job.release.pkg.name)
    return names.length > 0 ? [problem('npm_auth_not_setup', ...explain(listSome(names), names), { names })] : []
  }
  const commands = (names: string[]): string =>
    names
      .map((name) => `\n  ${trustCommand(name, ci.repository?.path, ci.workflowFile, ci.publisher, onlyStages)}`)
      .join('')
  const unmatched = tried.filter(({ refusal }) => refusal?.status === 404)
  const isNew = ({ job }: JobTokenExchange): boolean => job.metadata?.versions.size === 0
  const refused = tried.filter(({ refusal }) => refusal && refusal.status !== 404)
  const { status, message = '' } = refused[0]?.refusal ?? {}
  return [
    ...lack(
      tried.filter(({ hasIdentity }) => !hasIdentity && !npm.needsOwnClient),
      () => [
        'CI refused to give this job an identity, and npm has no token.',
        'Give the job "id-token: write", or set NPM_TOKEN.',
      ],
    ),
    ...lack(
      unmatched.filter((one) => !isNew(one)),
      (list, names) => [
        `No trusted publisher of ${list} matches this job, and npm has no token.`,
        `A publisher expires unless it is used within 48 hours. Add one:${commands(names)}`,
      ],
    ),
    ...lack(unmatched.filter(isNew), (list, names) => [
      `The registry does not have ${list} yet, so there is no trusted publisher, and npm has no token.`,
      `Release the first version from your terminal, or with NPM_TOKEN. Then add a publisher:${commands(names)}`,
    ]),
    ...lack(refused, (list) => [
      `The registry refused this job's identity for ${list}: ${truncate(`${status} ${message}`.trim(), 200)}.`,
      'npm takes identities only from the hosted runners of GitHub, gitlab.com and CircleCI. Elsewhere, set NPM_TOKEN.',
    ]),
  ]
}
