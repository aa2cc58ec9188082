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

/** Each gives nothing off its own service, and starts no process. */
const READERS: ((env: Env) => CiEnvironment | undefined)[] = [
  fromActions,
  fromCircle,
  fromGitLab,
  fromAzure,
  fromBitbucket,
  fromBuildkite,
  fromJenkins,
]

/** Other services see GitHub's merge queue as a push to such a branch. */
const QUEUE_BRANCH = 'gh-readonly-queue/'

export function readCiEnvironment(given: Env): CiEnvironment {
  // A service may leave a variable that does not apply empty, so the readers see only those with a value.
  const env = Object.fromEntries(Object.entries(given).filter(([, value]) => value))
  for (const read of READERS) {
    const run = read(env)
    if (run)
      return { ...run, isCi: true, isMergeQueue: Boolean(run.isMergeQueue || run.branch?.startsWith(QUEUE_BRANCH)) }
  }
  return { isCi: !['', '0', 'false'].includes(env.CI ?? '') }
}
