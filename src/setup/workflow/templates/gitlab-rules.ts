// When the jobs of the GitLab pipeline run.

import { literalParts } from './facts.ts'

export const SCHEDULE = 'dripip stable'
const VERSION_BRANCH = String.raw`v?\d+(\.x|\.x\.x|\.\d+|\.\d+\.x)?`
/** GitLab's names for access tokens and service accounts, and the usual ones for other bots. */
const BOT = String.raw`/^(project|group)_\d+_bot|^service_account_|[-_]bot$/`

function branchPattern(glob: string): string {
  return literalParts(glob)
    .map((part) => part.replace(/[.+^$|(){}[\]\\/]/g, '\\$&'))
    .join('.*')
}

/** Each rule has an anchor, for the jobs to list. */
export function rulesText(branches: readonly string[]): string {
  return `.dripip-rules:
  # Forks, bots and merge trains release nothing.
  - &merge-request
    if: >-
      $CI_MERGE_REQUEST_IID && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID
      && $CI_MERGE_REQUEST_EVENT_TYPE != "merge_train"
      && $GITLAB_USER_LOGIN !~ ${BOT}
    variables: { DRIPIP_KIND: pr }
  - &no-other-branch
    if: >-
      $CI_COMMIT_TAG || $CI_COMMIT_REF_NAME !~ /^(${[...branches.map(branchPattern), VERSION_BRANCH].join('|')})$/
    when: never
  - &push
    if: $CI_PIPELINE_SOURCE == "push"
    variables: { DRIPIP_KIND: preview }
  - &by-hand
    if: $CI_PIPELINE_SOURCE == "web"
    variables: { DRIPIP_KIND: stable }
  - &schedule
    if: $CI_PIPELINE_SOURCE == "schedule" && $CI_PIPELINE_SCHEDULE_DESCRIPTION == "${SCHEDULE}"
    variables: { DRIPIP_KIND: stable }`
}
