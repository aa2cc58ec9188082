import * as v from 'valibot'
import type { Context } from '../../context/context.ts'
import { Failure, PassingFailure, problem } from '../../problems/problem.ts'
import { type Address, publicAddress, webUrl } from '../address.ts'
import { DENIED, type Refusal } from '../failure.ts'
import { RestClient, type Route, text } from '../rest.ts'
import type { Location } from './server-and-token.ts'

export const SET_TOKEN = 'Set GITLAB_TOKEN to a token with the api scope'
/** A job token may not read the project, so it tries what it will need. */
const PROBE = 'GET /releases?per_page=1'

const Named = v.object({ id: v.number(), path_with_namespace: v.string() })
const Project = v.object({ ...Named.entries, web_url: text, forked_from_project: v.nullish(Named) })

export function apiUrlOf({ serverUrl, path }: Address): string {
  return `${serverUrl}/api/v4/projects/${encodeURIComponent(path)}`
}

/** One project's API. */
export class GitLabClient {
  readonly context: Context
  readonly rest: RestClient
  location: Location
  /** Once `identify` has run, and never with a job token. */
  project: v.InferOutput<typeof Project> | undefined

  constructor(context: Context, location: Location) {
    const { token, isJobToken, path } = location
    this.context = context
    this.location = location
    this.rest = new RestClient(context, {
      name: 'GitLab',
      baseUrl: () => apiUrlOf(this.location),
      credentials: !token ? {} : isJobToken ? { 'job-token': token } : { authorization: `Bearer ${token}` },
      pageSize: 'per_page=100',
      access: `${SET_TOKEN} and the Developer role in ${path}, or Maintainer where tags are protected.`,
      reword: (failure, refusal, route) => this.#excused(failure, refusal, route),
    })
  }

  get publicAddress(): Address {
    return publicAddress(this.location, this.project?.web_url ?? '')
  }

  /** What the project's own pages are under. */
  get pagesUrl(): string {
    return `${webUrl(this.publicAddress)}/-`
  }

  /** Follows a project that has moved. */
  async identify(): Promise<void> {
    if (this.location.isJobToken) await this.rest.send('find the project', PROBE)
    else this.project = await this.rest.ask(Project, 'find the project', 'GET ')
    if (this.project) this.location = { ...this.location, path: this.project.path_with_namespace }
  }

  /** A job token, or one that was made for pushing alone, was never meant for notes. */
  #excused(failure: Failure, { status, said }: Refusal, route: Route): Failure {
    // To a read, 404 most often means just that there is no such thing.
    const isMissing = status === 404 && route.startsWith('GET') && route !== PROBE
    const isDenied = DENIED.includes(status) && !isMissing && !(failure instanceof PassingFailure)
    if (!isDenied || !(this.location.isJobToken || said.includes('insufficient_scope'))) return failure
    const { summary, details } = failure.problems[0]
    const fix = `${SET_TOKEN}${this.location.isJobToken ? ', since CI_JOB_TOKEN may not do this' : ''}.`
    return new Failure(problem('notes_not_posted', summary, fix, details))
  }
}
