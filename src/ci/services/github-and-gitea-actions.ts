// Reads GitHub Actions, and also Gitea's and Forgejo's Actions, whose events have the same shape.

import * as v from 'valibot'
import { parseJsonObject } from '../../primitives/objects.ts'
import type { Env } from '../../public/library-option-types.ts'
import { readFileIfPresent } from '../../system/files.ts'
import { isGiteaActions } from '../detect-gitea-actions.ts'
import { parseBranchNameFromRef, parseFullSha } from '../parse-variable-values.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'

const optionalIfValid = <S extends v.GenericSchema>(schema: S) => v.fallback(v.optional(schema), undefined)
const StringIfValid = optionalIfValid(v.string())
const PullRequestBranchSchema = optionalIfValid(
  v.object({
    sha: StringIfValid,
    ref: StringIfValid,
    repo: v.fallback(v.nullish(v.object({ full_name: StringIfValid, fork: optionalIfValid(v.boolean()) })), undefined),
  }),
)
const ActionsEventSchema = v.object({
  action: StringIfValid,
  number: optionalIfValid(v.number()),
  repository: optionalIfValid(
    v.object({
      default_branch: StringIfValid,
      full_name: StringIfValid,
      private: optionalIfValid(v.boolean()),
      visibility: StringIfValid,
    }),
  ),
  workflow_run: optionalIfValid(
    v.object({
      event: StringIfValid,
      head_sha: StringIfValid,
      head_branch: StringIfValid,
      head_repository: optionalIfValid(v.object({ full_name: StringIfValid })),
    }),
  ),
  pull_request: optionalIfValid(
    v.object({
      number: optionalIfValid(v.number()),
      title: StringIfValid,
      state: StringIfValid,
      head: PullRequestBranchSchema,
      base: PullRequestBranchSchema,
      user: optionalIfValid(v.object({ login: StringIfValid })),
    }),
  ),
})
type ActionsEvent = v.InferOutput<typeof ActionsEventSchema>

export function readActionsEnvironment(given: Env): CiEnvironment | undefined {
  const isGitea = isGiteaActions(given)
  if (!isGitea && given.GITHUB_ACTIONS !== 'true') return undefined
  const env = isGitea ? copyForgejoVariablesToGitHubNames(given) : given
  const file = env.GITHUB_EVENT_PATH && readFileIfPresent(env.GITHUB_EVENT_PATH)
  const event = v.parse(ActionsEventSchema, parseJsonObject(file?.toString() ?? '') ?? {})
  const { visibility, private: isPrivate } = event.repository ?? {}
  const isPublic = visibility ? visibility === 'public' : isPrivate === undefined ? undefined : !isPrivate
  const path = env.GITHUB_REPOSITORY
  return {
    repository: path ? { path, url: `${env.GITHUB_SERVER_URL || 'https://github.com'}/${path}`, isPublic } : undefined,
    // The workflow's file name is only needed for npm's trusted publishing, which Gitea and Forgejo do not have.
    workflowFile: isGitea ? undefined : env.GITHUB_WORKFLOW_REF?.match(/\/workflows\/([^@]+)@/)?.[1],
    branch: parseBranchNameFromRef(env.GITHUB_REF),
    defaultBranch: event.repository?.default_branch,
    // GITHUB_REF may name the base branch (for pull_request_target, or a merged PR), so we go by the event's name.
    pullRequest: env.GITHUB_EVENT_NAME?.startsWith('pull_request') ? readPullRequest(event, env) : undefined,
    startedBy: env.GITHUB_EVENT_NAME === 'workflow_run' ? readWorkflowRunPullRequest(event) : undefined,
    isMergeQueue: env.GITHUB_EVENT_NAME === 'merge_group',
  }
}

/** Newer Forgejo runners have a FORGEJO_ name for each variable, and keep GitHub's only as an alias. */
function copyForgejoVariablesToGitHubNames(env: Env): Env {
  const own = Object.entries(env).filter(([name]) => name.startsWith('FORGEJO_'))
  return { ...env, ...Object.fromEntries(own.map(([name, value]) => [name.replace('FORGEJO_', 'GITHUB_'), value])) }
}

function readWorkflowRunPullRequest({ workflow_run: run }: ActionsEvent): CiEnvironment['startedBy'] {
  if (!run?.event?.startsWith('pull_request')) return undefined
  return { repository: run.head_repository?.full_name ?? '', branch: run.head_branch ?? '', head: run.head_sha ?? '' }
}

function readPullRequest(event: ActionsEvent, env: Env): CiPullRequest | undefined {
  const pull = event.pull_request
  const number = pull?.number ?? event.number ?? Number(env.GITHUB_REF?.match(/^refs\/pull\/(\d+)\//)?.[1])
  if (!number) return undefined
  const source = pull?.head?.repo
  const baseRepository = pull?.base?.repo?.full_name ?? event.repository?.full_name ?? env.GITHUB_REPOSITORY
  // If a pull request's fork has been deleted, the event gives null as its source repository.
  const isFork = source === null || (source?.full_name ? source.full_name !== baseRepository : source?.fork === true)
  const isBot = [env.GITHUB_ACTOR, pull?.user?.login].some((login) => login?.endsWith('[bot]'))
  const isClosed = event.action === 'closed' || pull?.state === 'closed'
  return {
    number,
    head: parseFullSha(pull?.head?.sha),
    title: pull?.title,
    base: pull?.base?.ref,
    isClosed,
    isOutside: isFork || isBot,
  }
}
