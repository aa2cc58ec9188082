// The list of CI services. To add one, write its reader in services/, and add it here.

import type { Env } from '../public/library-option-types.ts'
import { readAzureEnvironment } from './services/azure.ts'
import { readBitbucketEnvironment } from './services/bitbucket.ts'
import { readBuildkiteEnvironment } from './services/buildkite.ts'
import { readCircleCiEnvironment } from './services/circle.ts'
import { readActionsEnvironment } from './services/github-and-gitea-actions.ts'
import { readGitLabCiEnvironment } from './services/gitlab-ci.ts'
import { readJenkinsEnvironment } from './services/jenkins.ts'
import type { CiEnvironment } from './types.ts'

export type { CiEnvironment, CiPullRequest, CiRepository } from './types.ts'

/** Each of these functions reads one CI service's variables, and returns undefined elsewhere. None starts a process. */
const CI_SERVICE_READERS: ((env: Env) => CiEnvironment | undefined)[] = [
  readActionsEnvironment,
  readCircleCiEnvironment,
  readGitLabCiEnvironment,
  readAzureEnvironment,
  readBitbucketEnvironment,
  readBuildkiteEnvironment,
  readJenkinsEnvironment,
]

/** CI services other than Actions see GitHub's merge queue as a push to a branch with this prefix. */
const MERGE_QUEUE_BRANCH_PREFIX = 'gh-readonly-queue/'

export function readCiEnvironment(given: Env): CiEnvironment {
  // Some CI services set a variable that does not apply to "", so we treat empty variables as unset.
  const env = Object.fromEntries(Object.entries(given).filter(([, value]) => value))
  for (const read of CI_SERVICE_READERS) {
    const run = read(env)
    if (!run) continue
    const isMergeQueue = Boolean(run.isMergeQueue || run.branch?.startsWith(MERGE_QUEUE_BRANCH_PREFIX))
    return { ...run, isCi: true, isMergeQueue }
  }
  return { isCi: !['', '0', 'false'].includes(env.CI ?? '') }
}
