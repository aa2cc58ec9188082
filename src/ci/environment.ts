// The list of CI services. To add one, write its reader in services/, and add it here.

import type { Env } from '../public/options.ts'
import type { CiEnvironment } from './run.ts'
import { fromActions } from './services/actions.ts'
import { fromAzure } from './services/azure.ts'
import { fromBitbucket } from './services/bitbucket.ts'
import { fromBuildkite } from './services/buildkite.ts'
import { fromCircle } from './services/circle.ts'
import { fromGitLab } from './services/gitlab.ts'
import { fromJenkins } from './services/jenkins.ts'

export type { CiEnvironment, CiRepository, PullRequest } from './run.ts'

/** Each reader returns undefined outside its own CI service, and starts no process. */
const CI_SERVICE_READERS: ((env: Env) => CiEnvironment | undefined)[] = [
  fromActions,
  fromCircle,
  fromGitLab,
  fromAzure,
  fromBitbucket,
  fromBuildkite,
  fromJenkins,
]

/** CI services other than Actions see GitHub's merge queue as a push to a branch with this prefix. */
const MERGE_QUEUE_BRANCH_PREFIX = 'gh-readonly-queue/'

export function readCiEnvironment(given: Env): CiEnvironment {
  // A service may leave a variable that does not apply empty, so the readers see only those with a value.
  const env = Object.fromEntries(Object.entries(given).filter(([, value]) => value))
  for (const read of CI_SERVICE_READERS) {
    const run = read(env)
    if (run)
      return {
        ...run,
        isCi: true,
        isMergeQueue: Boolean(run.isMergeQueue || run.branch?.startsWith(MERGE_QUEUE_BRANCH_PREFIX)),
      }
  }
  return { isCi: !['', '0', 'false'].includes(env.CI ?? '') }
}
