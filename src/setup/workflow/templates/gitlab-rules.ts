import { convertGlobToGitLabBranchRegex, GITLAB_VERSION_BRANCH_REGEX } from './branch-filters.ts'

export const STABLE_SCHEDULE_DESCRIPTION = 'dripip stable'
/** Matches the user names of GitLab's access tokens and service accounts, and the usual names of other bots. */
const BOT_LOGIN_PATTERN = String.raw`/^(project|group)_\d+_bot|^service_account_|[-_]bot$/`

/** Renders the rules for when dripip's GitLab jobs run. Each has a YAML anchor, by which the jobs refer to it. */
export function renderGitLabRules(branches: readonly string[]): string {
  return `.dripip-rules:
  # Forks, bots and merge trains release nothing.
  - &merge-request
    if: >-
      $CI_MERGE_REQUEST_IID && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID
      && $CI_MERGE_REQUEST_EVENT_TYPE != "merge_train"
      && $GITLAB_USER_LOGIN !~ ${BOT_LOGIN_PATTERN}
    variables: { DRIPIP_KIND: pr }
  - &no-other-branch
    if: >-
      $CI_COMMIT_TAG || $CI_COMMIT_REF_NAME !~ /^(${[...branches.map(convertGlobToGitLabBranchRegex), GITLAB_VERSION_BRANCH_REGEX].join('|')})$/
    when: never
  - &push
    if: $CI_PIPELINE_SOURCE == "push"
    variables: { DRIPIP_KIND: preview }
  - &by-hand
    if: $CI_PIPELINE_SOURCE == "web"
    variables: { DRIPIP_KIND: stable }
  - &schedule
    if: $CI_PIPELINE_SOURCE == "schedule" && $CI_PIPELINE_SCHEDULE_DESCRIPTION == "${STABLE_SCHEDULE_DESCRIPTION}"
    variables: { DRIPIP_KIND: stable }`
}
