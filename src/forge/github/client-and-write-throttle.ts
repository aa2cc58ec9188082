import type { Octokit } from '@octokit/rest'
import { type Context, stopIfInterrupted } from '../../context/context.ts'
import { sleep } from '../../context/timeouts-and-retries.ts'
import { createFetchWithNpmProxyFallback } from '../../http/npm-proxy-fallback.ts'
import { computeOnce } from '../../primitives/concurrency-and-lazy-values.ts'
import { isObject, pickStringValues } from '../../primitives/objects.ts'
import { Failure, getErrorMessage } from '../../problems/problem.ts'
import { DRIPIP_VERSION } from '../../public/placeholder-and-own-version.ts'
import {
  convertNetworkErrorToResponse,
  createForgeFailure,
  type ForgeErrorResponse,
  ignoreNotFound,
} from '../http-errors-and-rate-limits.ts'
import { findGitHubToken, type GitHubLocation } from './server-and-token.ts'

const MINUTE_MS = 60_000
/** GitHub allows about 80 writes a minute, so we stay a little below that. */
const MAX_WRITES_PER_MINUTE = 75

export const GITHUB_ITEMS_PER_REQUEST = 100

type OwnerAndRepo = Pick<GitHubLocation, 'owner' | 'repo'>
type OctokitCall<T, Query = OwnerAndRepo> = (octokit: Octokit, query: Query) => Promise<{ data: T }>
type OctokitAllPagesCall<T> = (octokit: Octokit, query: OwnerAndRepo & { per_page: number }) => Promise<T[]>
type OctokitOnePageCall<T> = OctokitCall<T[], OwnerAndRepo & { per_page: number; page: number }>

/** A client for one repository's API. Octokit is loaded on the first call, since most commands make none. */
export class GitHubClient {
  readonly context: Context
  location: GitHubLocation
  /** The repository that this one is a fork of. `identify` sets it. */
  parent: GitHubLocation | undefined
  readonly token: () => Promise<string | undefined>
  readonly #writeTimes: number[] = []

  constructor(context: Context, location: GitHubLocation) {
    this.context = context
    this.location = location
    this.token = computeOnce(() => findGitHubToken(context, location))
  }

  readonly #octokit = computeOnce(async (): Promise<Octokit> => {
    const [{ Octokit }, auth] = await Promise.all([import('@octokit/rest'), this.token()])
    const silent = (): void => {}
    return new Octokit({
      auth,
      baseUrl: this.location.apiUrl,
      userAgent: `dripip/${DRIPIP_VERSION}`,
      log: { debug: silent, info: silent, warn: silent, error: silent },
      request: { fetch: createFetchWithNpmProxyFallback(this.context) },
    })
  })

  /** Makes one API call. `action` is text for the error message, such as "list releases". */
  async read<T>(action: string, call: OctokitCall<T>): Promise<T> {
    const { owner, repo } = this.location
    const octokit = await this.#octokit()
    try {
      return (await call(octokit, { owner, repo })).data
    } catch (error) {
      stopIfInterrupted(this.context)
      const accessFix = `Check that the token is valid and may write to ${owner}/${repo}. GitHub answers 404 when it may not.`
      throw createForgeFailure(this.context, 'GitHub', action, parseOctokitError(this.context, error), accessFix)
    }
  }

  /** Makes one API call, and returns undefined if GitHub answers 404. */
  find<T>(action: string, call: OctokitCall<T>): Promise<T | undefined> {
    return this.read(action, call).catch(ignoreNotFound)
  }

  /** Reads a whole list. The callback must follow the pagination itself, with `octokit.paginate`. */
  list<T>(action: string, call: OctokitAllPagesCall<T>): Promise<T[]> {
    return this.read(action, async (octokit, at) => ({
      data: await call(octokit, { ...at, per_page: GITHUB_ITEMS_PER_REQUEST }),
    }))
  }

  /** Yields a paginated list one response at a time, until it ends or `maxRequests` is reached. */
  async *paginate<T>(action: string, maxRequests: number, call: OctokitOnePageCall<T>): AsyncGenerator<T[]> {
    for (let page = 1; page <= maxRequests; page++) {
      const items = await this.read(action, (octokit, at) =>
        call(octokit, { ...at, per_page: GITHUB_ITEMS_PER_REQUEST, page }),
      )
      yield items
      if (items.length < GITHUB_ITEMS_PER_REQUEST) return
    }
  }

  async write<T>(action: string, call: OctokitCall<T>): Promise<T> {
    const now = (): number => this.context.now().getTime()
    const wait = (this.#writeTimes.at(-MAX_WRITES_PER_MINUTE) ?? 0) + MINUTE_MS - now()
    const text = `Waiting ${Math.ceil(wait / 1000)} s to stay inside GitHub's rate limit.`
    if (wait > 2000) this.context.report({ type: 'note', text })
    if (wait > 0) await sleep(this.context, wait)
    try {
      return await this.read(action, call)
    } finally {
      this.#writeTimes.push(now())
    }
  }

  /** Fetches the repository's current name, in case it has moved, and its parent if it is a fork. */
  async identify(): Promise<void> {
    const data = await this.read('find the repository', (octokit, repository) => octokit.repos.get(repository))
    const toLocation = (fullName: string | undefined): GitHubLocation | undefined => {
      const [owner, repo] = fullName?.split('/') ?? []
      return owner && repo ? { ...this.location, owner, repo } : undefined
    }
    this.location = toLocation(data.full_name) ?? this.location
    this.parent = toLocation(data.parent?.full_name)
  }
}

function parseOctokitError(context: Context, error: unknown): ForgeErrorResponse {
  // Octokit wraps our own errors too, such as for a bad proxy setting, so we unwrap them to show their advice.
  if (error instanceof Error && error.cause instanceof Failure)
    return convertNetworkErrorToResponse(context, error.cause)
  const { status = 0, headers } = isObject(error) && isObject(error.response) ? error.response : {}
  const message = getErrorMessage(error).replace(/ - https?:\S+$/, '')
  const isDuplicate = message.includes('already_exists')
  return { status: Number(status), message, headers: new Headers(pickStringValues(headers)), isDuplicate }
}
