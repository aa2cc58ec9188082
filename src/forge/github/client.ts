import type { Octokit } from '@octokit/rest'
import { type Context, stopIfInterrupted } from '../../context/context.ts'
import { sleep } from '../../context/retry.ts'
import { requesterWithFallback } from '../../http/fallback-routes.ts'
import { isObject } from '../../primitives/objects.ts'
import { once } from '../../primitives/tasks.ts'
import { Failure, messageOf } from '../../problems/problem.ts'
import { OWN_VERSION } from '../../public/own-version.ts'
import { stringsOf } from '../../system/json.ts'
import { failureOf, type Refusal, silenceOf, unlessMissing } from '../failure.ts'
import { findToken, type Location } from './server-and-token.ts'

const MINUTE_MS = 60_000
/** GitHub allows about 80 writes a minute. */
const WRITES_PER_MINUTE = 75

export const PAGE_SIZE = 100

type OwnerAndRepo = Pick<Location, 'owner' | 'repo'>
type OctokitCall<T, Query = OwnerAndRepo> = (octokit: Octokit, query: Query) => Promise<{ data: T }>
type WholeListCall<T> = (octokit: Octokit, query: OwnerAndRepo & { per_page: number }) => Promise<T[]>
type PaginatedCall<T> = OctokitCall<T[], OwnerAndRepo & { per_page: number; page: number }>

/** A client for one repository's API. Octokit is loaded on the first call, since most commands make none. */
export class GitHubClient {
  readonly context: Context
  location: Location
  /** The repository that this one is a fork of. `identify` sets it. */
  parent: Location | undefined
  readonly token: () => Promise<string | undefined>
  readonly #writeTimes: number[] = []

  constructor(context: Context, location: Location) {
    this.context = context
    this.location = location
    this.token = once(() => findToken(context, location))
  }

  readonly #octokit = once(async (): Promise<Octokit> => {
    const [{ Octokit }, auth] = await Promise.all([import('@octokit/rest'), this.token()])
    const silent = (): void => {}
    return new Octokit({
      auth,
      baseUrl: this.location.apiUrl,
      userAgent: `dripip/${OWN_VERSION}`,
      log: { debug: silent, info: silent, warn: silent, error: silent },
      request: { fetch: requesterWithFallback(this.context) },
    })
  })

  /** `action` completes "GitHub could not …". */
  async read<T>(action: string, call: OctokitCall<T>): Promise<T> {
    const { owner, repo } = this.location
    const octokit = await this.#octokit()
    try {
      return (await call(octokit, { owner, repo })).data
    } catch (error) {
      stopIfInterrupted(this.context)
      const accessFix = `Check that the token is valid and may write to ${owner}/${repo}. GitHub answers 404 when it may not.`
      throw failureOf(this.context, 'GitHub', action, parseOctokitError(this.context, error), accessFix)
    }
  }

  /** Like `read`, but returns undefined for a 404. */
  find<T>(action: string, call: OctokitCall<T>): Promise<T | undefined> {
    return this.read(action, call).catch(unlessMissing)
  }

  /** Reads a whole list. `call` must follow the pagination itself, with `octokit.paginate`. */
  list<T>(action: string, call: WholeListCall<T>): Promise<T[]> {
    return this.read(action, async (octokit, at) => ({ data: await call(octokit, { ...at, per_page: PAGE_SIZE }) }))
  }

  /** Yields a paginated list one response at a time, until it ends or `maxRequests` is reached. */
  async *pages<T>(action: string, maxRequests: number, call: PaginatedCall<T>): AsyncGenerator<T[]> {
    for (let page = 1; page <= maxRequests; page++) {
      const items = await this.read(action, (octokit, at) => call(octokit, { ...at, per_page: PAGE_SIZE, page }))
      yield items
      if (items.length < PAGE_SIZE) return
    }
  }

  async write<T>(action: string, call: OctokitCall<T>): Promise<T> {
    const now = (): number => this.context.now().getTime()
    const wait = (this.#writeTimes.at(-WRITES_PER_MINUTE) ?? 0) + MINUTE_MS - now()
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
    const toLocation = (fullName: string | undefined): Location | undefined => {
      const [owner, repo] = fullName?.split('/') ?? []
      return owner && repo ? { ...this.location, owner, repo } : undefined
    }
    this.location = toLocation(data.full_name) ?? this.location
    this.parent = toLocation(data.parent?.full_name)
  }
}

function parseOctokitError(context: Context, error: unknown): Refusal {
  // Octokit wraps whatever a request throws, a bad proxy or certificate setting included.
  if (error instanceof Error && error.cause instanceof Failure) return silenceOf(context, error.cause)
  const { status = 0, headers } = isObject(error) && isObject(error.response) ? error.response : {}
  const said = messageOf(error).replace(/ - https?:\S+$/, '')
  const isDuplicate = said.includes('already_exists')
  return { status: Number(status), said, headers: new Headers(stringsOf(headers)), isDuplicate }
}
