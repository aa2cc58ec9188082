import * as v from 'valibot'
import type { Context } from '../../context/context.ts'
import { createProblem, Failure, RetryableFailure } from '../../problems/problem.ts'
import { type HttpMethodAndPath, RestClient, StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import { ACCESS_DENIED_STATUSES, type ForgeErrorResponse } from '../http-errors-and-rate-limits.ts'
import { derivePublicRepositoryAddress, type RepositoryAddress, toRepositoryWebUrl } from '../parse-remote-url.ts'
import { type GitLabProjectAndToken, SET_GITLAB_TOKEN_ADVICE } from './server-and-token.ts'

/** CI's job token may not read the project, so we test its access by listing releases instead. */
const CI_JOB_TOKEN_ACCESS_CHECK_REQUEST = 'GET /releases?per_page=1'

const ProjectNameSchema = v.object({ id: v.number(), path_with_namespace: v.string() })
const ProjectSchema = v.object({
  ...ProjectNameSchema.entries,
  web_url: StringOrEmpty,
  forked_from_project: v.nullish(ProjectNameSchema),
})

export function toGitLabProjectApiUrl({ serverUrl, path }: RepositoryAddress): string {
  return `${serverUrl}/api/v4/projects/${encodeURIComponent(path)}`
}

export class GitLabClient {
  readonly context: Context
  readonly rest: RestClient
  location: GitLabProjectAndToken
  /** The project's details, once `identify()` has fetched them. CI's job token may not read them, so it gets none. */
  project: v.InferOutput<typeof ProjectSchema> | undefined

  constructor(context: Context, location: GitLabProjectAndToken) {
    const { token, isJobToken, path } = location
    this.context = context
    this.location = location
    this.rest = new RestClient(context, {
      name: 'GitLab',
      baseUrl: () => toGitLabProjectApiUrl(this.location),
      credentials: !token ? {} : isJobToken ? { 'job-token': token } : { authorization: `Bearer ${token}` },
      pageSizeQuery: 'per_page=100',
      accessFix: `${SET_GITLAB_TOKEN_ADVICE} and the Developer role in ${path}, or Maintainer where tags are protected.`,
      replaceFailure: (failure, response, route) => this.#downgradeTokenRefusal(failure, response, route),
    })
  }

  get publicAddress(): RepositoryAddress {
    return derivePublicRepositoryAddress(this.location, this.project?.web_url ?? '')
  }

  /** The base URL of the project's releases, commits and issues on the web. */
  get pagesUrl(): string {
    return `${toRepositoryWebUrl(this.publicAddress)}/-`
  }

  /** Fetches the project's current path, in case it has moved. */
  async identify(): Promise<void> {
    if (this.location.isJobToken) await this.rest.send('find the project', CI_JOB_TOKEN_ACCESS_CHECK_REQUEST)
    else this.project = await this.rest.requestJson(ProjectSchema, 'find the project', 'GET ')
    if (this.project) this.location = { ...this.location, path: this.project.path_with_namespace }
  }

  /** A job token or a push-only token is not meant to post notes, so its refusal must not stop a release. */
  #downgradeTokenRefusal(failure: Failure, { status, message }: ForgeErrorResponse, route: HttpMethodAndPath): Failure {
    // On a read, a 404 usually means that the thing does not exist, not that access is denied.
    const isMissing = status === 404 && route.startsWith('GET') && route !== CI_JOB_TOKEN_ACCESS_CHECK_REQUEST
    const isDenied = ACCESS_DENIED_STATUSES.includes(status) && !isMissing && !(failure instanceof RetryableFailure)
    if (!isDenied || !(this.location.isJobToken || message.includes('insufficient_scope'))) return failure
    const { summary, details } = failure.problems[0]
    const fix = `${SET_GITLAB_TOKEN_ADVICE}${this.location.isJobToken ? ', since CI_JOB_TOKEN may not do this' : ''}.`
    return new Failure(createProblem('notes_not_posted', summary, fix, details))
  }
}
