// GitHub Actions, and Gitea's and Forgejo's, whose events have the same shape.

import * as v from 'valibot'
import { objectIn } from '../../primitives/objects.ts'
import type { Env } from '../../public/options.ts'
import { readIfPresent } from '../../system/files.ts'
import { isGiteaActions } from '../gitea-actions.ts'
import type { CiEnvironment, PullRequest } from '../run.ts'
import { branchIn, shaIn } from '../variables.ts'

const maybe = <S extends v.GenericSchema>(schema: S) => v.fallback(v.optional(schema), undefined)
const text = maybe(v.string())
const side = maybe(
  v.object({
    sha: text,
    ref: text,
    repo: v.fallback(v.nullish(v.object({ full_name: text, fork: maybe(v.boolean()) })), undefined),
  }),
)
const ActionsEvent = v.object({
  action: text,
  number: maybe(v.number()),
  repository: maybe(v.object({ default_branch: text, full_name: text, private: maybe(v.boolean()), visibility: text })),
  workflow_run: maybe(
    v.object({ event: text, head_sha: text, head_branch: text, head_repository: maybe(v.object({ full_name: text })) }),
  ),
  pull_request: maybe(
    v.object({
      number: maybe(v.number()),
      title: text,
      state: text,
      head: side,
      base: side,
      user: maybe(v.object({ login: text })),
    }),
  ),
})

export function fromActions(given: Env): CiEnvironment | undefined {
  const isGitea = isGiteaActions(given)
  if (!isGitea && given.GITHUB_ACTIONS !== 'true') return undefined
  const env = isGitea ? underGitHubNames(given) : given
  const file = env.GITHUB_EVENT_PATH && readIfPresent(env.GITHUB_EVENT_PATH)
  const event = v.parse(ActionsEvent, objectIn(file?.toString() ?? '') ?? {})
  const { visibility, private: isPrivate } = event.repository ?? {}
  const isPublic = visibility ? visibility === 'public' : isPrivate === undefined ? undefined : !isPrivate
  const path = env.GITHUB_REPOSITORY
  return {
    repository: path ? { path, url: `${env.GITHUB_SERVER_URL || 'https://github.com'}/${path}`, isPublic } : undefined,
    // npm has no trusted publishers on Gitea or Forgejo.
    workflowFile: isGitea ? undefined : env.GITHUB_WORKFLOW_REF?.match(/\/workflows\/([^@]+)@/)?.[1],
    branch: branchIn(env.GITHUB_REF),
    defaultBranch: event.repository?.default_branch,
    // By name, since pull_request_target and a merged pull request's closed event carry trunk's ref.
    pullRequest: env.GITHUB_EVENT_NAME?.startsWith('pull_request') ? pullRequestOf(event, env) : undefined,
    startedBy: env.GITHUB_EVENT_NAME === 'workflow_run' ? startingRunOf(event) : undefined,
    isMergeQueue: env.GITHUB_EVENT_NAME === 'merge_group',
  }
}

/** Newer Forgejo runners have a FORGEJO_ name for each variable, and keep GitHub's only as an alias. */
function underGitHubNames(env: Env): Env {
  const own = Object.entries(env).filter(([name]) => name.startsWith('FORGEJO_'))
  return { ...env, ...Object.fromEntries(own.map(([name, value]) => [name.replace('FORGEJO_', 'GITHUB_'), value])) }
}

function startingRunOf({ workflow_run: run }: v.InferOutput<typeof ActionsEvent>): CiEnvironment['startedBy'] {
  if (!run?.event?.startsWith('pull_request')) return undefined
  return { repository: run.head_repository?.full_name ?? '', branch: run.head_branch ?? '', head: run.head_sha ?? '' }
}

function pullRequestOf(event: v.InferOutput<typeof ActionsEvent>, env: Env): PullRequest | undefined {
  const pull = event.pull_request
  const number = pull?.number ?? event.number ?? Number(env.GITHUB_REF?.match(/^refs\/pull\/(\d+)\//)?.[1])
  if (!number) return undefined
  const source = pull?.head?.repo
  const home = pull?.base?.repo?.full_name ?? event.repository?.full_name ?? env.GITHUB_REPOSITORY
  // A fork that has been deleted shows as null.
  const isFork = source === null || (source?.full_name ? source.full_name !== home : source?.fork === true)
  const isBot = [env.GITHUB_ACTOR, pull?.user?.login].some((login) => login?.endsWith('[bot]'))
  const isClosed = event.action === 'closed' || pull?.state === 'closed'
  return {
    number,
    head: shaIn(pull?.head?.sha),
    title: pull?.title,
    base: pull?.base?.ref,
    isClosed,
    isOutside: isFork || isBot,
  }
}
