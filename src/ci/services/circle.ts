import type { Env } from '../../public/library-option-types.ts'
import { parsePullRequestNumber } from '../parse-variable-values.ts'
import type { CiEnvironment } from '../types.ts'

export function readCircleCiEnvironment(env: Env): CiEnvironment | undefined {
  if (env.CIRCLECI !== 'true') return undefined
  // CIRCLE_PR_NUMBER is set only for pull requests from forks. For others, we take the number from the PR's URL.
  const number = parsePullRequestNumber(env.CIRCLE_PR_NUMBER || env.CIRCLE_PULL_REQUEST?.match(/\/(\d+)\/?$/)?.[1])
  return {
    branch: env.CIRCLE_BRANCH,
    publisher: 'circleci',
    pullRequest: number ? { number, isOutside: Boolean(env.CIRCLE_PR_NUMBER) } : undefined,
  }
}
