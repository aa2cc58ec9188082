import type { Octokit } from '@octokit/rest'
import { type Context, stopIfInterrupted, warn } from '../../context/context.ts'
import { sleep } from '../../context/retry.ts'
import { requesterWithFallback } from '../../http/fallback-routes.ts'
import { isObject } from '../../primitives/objects.ts'
import { once } from '../../primitives/tasks.ts'
import { Failure, messageOf } from '../../problems/problem.ts'
import { OWN_VERSION } from '../../public/own-version.ts'
import { stringsOf } from '../../system/json.ts'
import { failureOf, type Refusal, unlessMissing } from '../failure.ts'
import { findToken, type Location } from './server-and-token.ts'

const MINUTE_MS = 60_000
/** GitHub allows about 80. */
const WRITES_PER_MINUTE = 75

type Call<T> = (octokit: Octokit, repository: { owner: string; repo: string }) => Promise<T>

/** One repository's API. Octokit is loaded on the first call, since most commands make none. */
export class GitHubClient {
  readonly context: Context
  location: Location
  /** The repository that this one is a fork of, once `identify` has run. */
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
  async read<T>(action: string, call: Call<T>): Promise<T> {
    const { owner, repo } = this.location
    const octokit = await this.#octokit()
    try {
      return await call(octokit, { owner, repo })
    } catch (error) {
      stopIfInterrupted(this.context)
      throw this.#failure(action, error)
    }
  }

  /** Like `read`, but "not found" is an answer. */
  find<T>(action: string, call: Call<T>): Promise<T | undefined> {
    return this.read(action, call).catch(unlessMissing)
  }

  async write<T>(action: string, call: Call<T>): Promise<T> {
    const now = (): number => this.context.now().getTime()
    const wait = (this.#writeTimes.at(-WRITES_PER_MINUTE) ?? 0) + MINUTE_MS - now()
    if (wait > 0) {
      if (wait > 2000)
        this.context.report({
          type: 'note',
          text: `Waiting ${Math.ceil(wait / 1000)} s to stay inside GitHub's rate limit.`,
        })
      await sleep(this.context, wait)
    }
    try {
      return await this.read(action, call)
    } finally {
      this.#writeTimes.push(now())
    }
  }

  /** Follows a repository that has moved. */
  async identify(): Promise<void> {
    const { data } = await this.read('find the repository', (octokit, repository) => octokit.repos.get(repository))
    const at = (fullName: string | undefined): Location | undefined => {
      const [owner, repo] = fullName?.split('/') ?? []
      return owner && repo ? { ...this.location, owner, repo } : undefined
    }
    this.location = at(data.full_name) ?? this.location
    this.parent = at(data.parent?.full_name)
  }

  #failure(action: string, error: unknown): Failure {
    // Octokit wraps whatever a request throws, a bad proxy or certificate setting included.
    if (error instanceof Error && error.cause instanceof Failure) {
      // A plan goes on without the forge, and a dry run should still show what to mend.
      warn(this.context, ...error.cause.problems)
      return error.cause
    }
    const response = isObject(error) && isObject(error.response) ? error.response : undefined
    const headers = stringsOf(response?.headers)
    const said = messageOf(error).replace(/ - https?:\S+$/, '')
    const refusal: Refusal = {
      status: Number(response?.status ?? 0),
      header: (name) => headers[name],
      said,
      isDuplicate: said.includes('already_exists'),
    }
    const { owner, repo } = this.location
    const access = `Check that the token is valid and may write to ${owner}/${repo}. GitHub answers 404 when it may not.`
    return failureOf(this.context, 'GitHub', action, refusal, access)
  }
}
