import * as v from 'valibot'
import { type Context, stopIfInterrupted, warn } from '../context/context.ts'
import { requesterWithFallback } from '../http/fallback-routes.ts'
import { objectIn } from '../primitives/objects.ts'
import { Failure, messageOf } from '../problems/problem.ts'
import { OWN_VERSION } from '../public/own-version.ts'
import { failureOf, type Refusal, unlessMissing } from './failure.ts'

export interface RestServer {
  name: string
  /** The repository's own route, which changes if it has moved. */
  baseUrl: () => string
  credentials: Record<string, string>
  /** The query that asks for the largest page of a list. */
  pageSize: string
  /** The mend for a token that is not allowed something. */
  access: string
  /** May give a failure another meaning, such as one that a release can do without. */
  reword?: (failure: Failure, method: string) => Failure
}

/** `route` is a method and a path below the repository. `action` completes "GitLab could not …". */
export interface Call {
  action: string
  route: `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} ${string}`
  json?: object
  bytes?: Uint8Array
  contentType?: string
}

/** A field that a server may leave out, or send as null. */
export const text = v.nullish(v.string(), '')

/** One repository's JSON API. It is all that GitLab and Gitea need, so neither has a client library. */
export class RestClient {
  readonly #context: Context
  readonly #server: RestServer
  readonly #request: ReturnType<typeof requesterWithFallback>

  constructor(context: Context, server: RestServer) {
    this.#context = context
    this.#server = server
    this.#request = requesterWithFallback(context)
  }

  async ask<S extends v.GenericSchema>(schema: S, call: Call): Promise<v.InferOutput<S>> {
    return this.#parse(schema, call, await this.send(call))
  }

  /** Like `ask`, but "not found" is an answer. */
  find<S extends v.GenericSchema>(schema: S, call: Call): Promise<v.InferOutput<S> | undefined> {
    return this.ask(schema, call).catch(unlessMissing)
  }

  /** Reads page after page, until the last or until `isEnough`. A server may give smaller pages than were asked for. */
  async list<S extends v.GenericSchema>(
    schema: S,
    call: Call,
    isEnough?: (all: v.InferOutput<S>[]) => boolean,
  ): Promise<v.InferOutput<S>[]> {
    const all: v.InferOutput<S>[] = []
    for (let page = 1; ; page++) {
      const paging = `${call.route.includes('?') ? '&' : '?'}${this.#server.pageSize}&page=${page}`
      const response = await this.send({ ...call, route: `${call.route}${paging}` })
      const items = await this.#parse(v.array(schema), call, response)
      all.push(...items)
      const header = (name: string): string => response.headers.get(name) ?? ''
      const hasMore =
        header('link').includes('rel="next"') || header('x-next-page') || all.length < Number(header('x-total-count'))
      if (!hasMore || items.length === 0 || isEnough?.(all)) return all
    }
  }

  async send(call: Call): Promise<Response> {
    const { route, json, bytes, contentType = json ? 'application/json' : 'application/octet-stream' } = call
    const [method, path = ''] = route.split(' ')
    const body = json ? JSON.stringify(json) : bytes
    const headers = {
      accept: 'application/json',
      'user-agent': `dripip/${OWN_VERSION}`,
      ...(body && { 'content-type': contentType }),
      ...this.#server.credentials,
    }
    const init = { method, headers, body } as RequestInit
    const response = await this.#request(this.#server.baseUrl() + path, init).catch((error: unknown) => {
      stopIfInterrupted(this.#context)
      if (!(error instanceof Failure)) throw this.#failure(call, { status: 0, said: messageOf(error) })
      // A plan goes on without the forge, and a dry run should still show what to mend.
      warn(this.#context, ...error.problems)
      throw error
    })
    if (response.ok) return response
    const { message, error } = objectIn(await response.text()) ?? {}
    const reason = message || error || 'with no reason given'
    const said = typeof reason === 'string' ? reason : JSON.stringify(reason)
    throw this.#failure(call, { status: response.status, said }, response.headers)
  }

  async #parse<S extends v.GenericSchema>(schema: S, call: Call, response: Response): Promise<v.InferOutput<S>> {
    const parsed = v.safeParse(schema, await response.json().catch(() => undefined))
    if (parsed.success) return parsed.output
    throw this.#failure(call, { status: 0, said: 'the answer is not that of its API' })
  }

  #failure({ action, route }: Call, answer: Pick<Refusal, 'status' | 'said'>, headers?: Headers): Failure {
    const { name, access, reword } = this.#server
    const refusal = { ...answer, header: (key: string) => headers?.get(key), isDuplicate: answer.status === 409 }
    const failure = failureOf(this.#context, name, action, refusal, access)
    return reword?.(failure, route.split(' ')[0] ?? '') ?? failure
  }
}
