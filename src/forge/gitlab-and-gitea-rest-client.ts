import * as v from 'valibot'
import type { Context } from '../context/context.ts'
import { createFetchWithNpmProxyFallback } from '../http/npm-proxy-fallback.ts'
import { parseJsonObject } from '../primitives/objects.ts'
import type { Failure } from '../problems/problem.ts'
import { DRIPIP_VERSION } from '../public/placeholder-and-own-version.ts'
import {
  convertNetworkErrorToResponse,
  createForgeFailure,
  type ForgeErrorResponse,
  ignoreNotFound,
} from './http-errors-and-rate-limits.ts'

interface RestClientOptions {
  name: string
  /** Returns the repository's API URL, which changes if the repository turns out to have moved. */
  baseUrl: () => string
  credentials: Record<string, string>
  /** The query parameter that asks for the most items per request, such as `per_page=100`. */
  pageSizeQuery: string
  /** The advice to show when the token lacks a permission. */
  accessFix: string
  /** Lets a git host's client swap a failed request's error for another, such as one that does not stop a release. */
  replaceFailure?: (failure: Failure, errorResponse: ForgeErrorResponse, route: HttpMethodAndPath) => Failure
}

/** An HTTP method and a path below the repository's API URL, such as `GET /releases`. */
export type HttpMethodAndPath = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} ${string}`

/** A request's body. Bytes and forms are sent as they are, and anything else as JSON. */
type RequestBody = Uint8Array | FormData | object
type ResponseSchema<T> = v.GenericSchema<unknown, T>

/** A string field that a server may leave out or send as null. Both become the empty string. */
export const StringOrEmpty = v.nullish(v.string(), '')

/**
 * A client for one repository's JSON API. GitLab and Gitea need no more than this, so neither has a client library.
 * Each method's `action` is text for its error message, such as "list releases".
 */
export class RestClient {
  readonly #context: Context
  readonly #server: RestClientOptions
  readonly #request: ReturnType<typeof createFetchWithNpmProxyFallback>

  constructor(context: Context, server: RestClientOptions) {
    this.#context = context
    this.#server = server
    this.#request = createFetchWithNpmProxyFallback(context)
  }

  async requestJson<T>(
    schema: ResponseSchema<T>,
    action: string,
    route: HttpMethodAndPath,
    body?: RequestBody,
  ): Promise<T> {
    return this.#parse(schema, action, await this.send(action, route, body))
  }

  /** Fetches JSON that may not exist. Returns undefined for a 404, and throws for any other error. */
  find<T>(schema: ResponseSchema<T>, action: string, route: HttpMethodAndPath): Promise<T | undefined> {
    return this.requestJson(schema, action, route).catch(ignoreNotFound)
  }

  /**
   * Reads a paginated list to its end, or until the `isEnough` callback says so. A short page does not mean the end, so
   * we go by the response's headers.
   */
  async list<T>(
    schema: ResponseSchema<T>,
    action: string,
    route: HttpMethodAndPath,
    isEnough?: (all: T[]) => boolean,
  ): Promise<T[]> {
    const all: T[] = []
    for (let page = 1; ; page++) {
      const paging = `${route.includes('?') ? '&' : '?'}${this.#server.pageSizeQuery}&page=${page}`
      const response = await this.send(action, `${route}${paging}`)
      const items = await this.#parse(v.array(schema), action, response)
      all.push(...items)
      const header = (name: string): string => response.headers.get(name) ?? ''
      const hasMore =
        header('link').includes('rel="next"') || header('x-next-page') || all.length < Number(header('x-total-count'))
      if (!hasMore || items.length === 0 || isEnough?.(all)) return all
    }
  }

  async send(action: string, route: HttpMethodAndPath, content?: RequestBody): Promise<Response> {
    const { baseUrl, credentials, replaceFailure } = this.#server
    const [method, path = ''] = route.split(' ')
    const [body, type] = content ? await encodeRequestBody(content) : []
    const defaultHeaders = { accept: 'application/json', 'user-agent': `dripip/${DRIPIP_VERSION}` }
    const init = { method, body, headers: { ...defaultHeaders, ...(type && { 'content-type': type }), ...credentials } }
    const answer = await this.#request(baseUrl() + path, init).catch((error) =>
      convertNetworkErrorToResponse(this.#context, error),
    )
    if (answer instanceof Response && answer.ok) return answer
    const errorResponse = answer instanceof Response ? await readErrorResponse(answer) : answer
    const failure = this.#failure(action, errorResponse)
    throw replaceFailure?.(failure, errorResponse, route) ?? failure
  }

  async #parse<T>(schema: ResponseSchema<T>, action: string, response: Response): Promise<T> {
    const parsed = v.safeParse(schema, await response.json().catch(() => undefined))
    if (parsed.success) return parsed.output
    throw this.#failure(action, { status: 0, message: 'the answer is not that of its API' })
  }

  #failure(action: string, errorResponse: ForgeErrorResponse): Failure {
    return createForgeFailure(this.#context, this.#server.name, action, errorResponse, this.#server.accessFix)
  }
}

async function encodeRequestBody(body: RequestBody): Promise<[content: string | Uint8Array, type: string | null]> {
  if (body instanceof Uint8Array) return [body, 'application/octet-stream']
  if (!(body instanceof FormData)) return [JSON.stringify(body), 'application/json']
  const encoded = new Response(body)
  const type = encoded.headers.get('content-type')
  return [new Uint8Array(await encoded.arrayBuffer()), type]
}

async function readErrorResponse(response: Response): Promise<ForgeErrorResponse> {
  const { status, headers } = response
  const { message, error } = parseJsonObject(await response.text()) ?? {}
  const reason = message || error || 'with no reason given'
  const text = typeof reason === 'string' ? reason : JSON.stringify(reason)
  return { status, message: text, headers, isDuplicate: status === 409 }
}
