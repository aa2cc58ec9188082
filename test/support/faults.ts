// The two halves of a proxy rule: `proxy.add({ when: isUpload, times: 1, act: storeThenFail(502) })`.

import { STATUS_CODES } from 'node:http'
import type { HeaderMap } from './http.ts'
import type { Action, Matcher } from './proxy.ts'

/** Answers with an error, and the server never sees the request. npm reads `error`, and Octokit `message`. */
export function refuse(status: number, message = STATUS_CODES[status], headers?: HeaderMap): Action {
  return async () => ({ status, headers, body: { error: message, message } })
}

/** The server does the work, and the client is told that it failed. */
export function storeThenFail(status: number): Action {
  return async (request, forward) => {
    await forward()
    return refuse(status)(request, forward)
  }
}

export function hang(): Action {
  return async () => 'hang'
}

export function drop(): Action {
  return async () => 'drop'
}

/** Calls back while the client waits for its answer, then drops the connection: the moment to kill the client. */
export function during(callback: () => unknown, { stored }: { stored: boolean }): Action {
  return async (_request, forward) => {
    if (stored) await forward()
    await callback()
    return 'drop'
  }
}

/** Holds the request until the callback is done, so that a rival can get there first. */
export function before(callback: () => unknown): Action {
  return async (_request, forward) => {
    await callback()
    return forward()
  }
}

function route(methods: string[], pattern: RegExp): Matcher {
  return ({ method, path }) => methods.includes(method) && pattern.test(path.replace(/\?.*/s, ''))
}

const PACKAGE_PATH = /^\/(@[^/]+\/)?[^/]+$/
/** By id, or on GitLab by tag. */
const RELEASE_PATH = /\/releases\/(@[^/]+\/)?[^/]+$/

/** `npm deprecate` puts a document at the same path, but with no tarball in it. */
export const isUpload: Matcher = (request) => {
  if (!route(['PUT'], PACKAGE_PATH)(request)) return false
  const document: { _attachments?: Record<string, { data?: string }> } = JSON.parse(request.body.toString())
  return Object.values(document._attachments ?? {}).some(({ data }) => data !== undefined)
}

export const isDeprecation: Matcher = (request) => route(['PUT'], PACKAGE_PATH)(request) && !isUpload(request)
export const isRejection: Matcher = route(['DELETE'], /^\/-\/stage\//)
export const isReleaseDelete: Matcher = route(['DELETE'], RELEASE_PATH)
export const isPackumentRead: Matcher = route(['GET'], PACKAGE_PATH)
export const isStage: Matcher = route(['POST'], /^\/-\/stage\/package\//)
export const isApproval: Matcher = route(['POST'], /^\/-\/stage\/.+\/approve$/)
export const isDistTagWrite: Matcher = route(['PUT', 'POST', 'DELETE'], /^\/-\/package\/.+\/dist-tags(\/|$)/)
export const isFetch: Matcher = route(['POST'], /\/git-upload-pack$/)
export const isReleaseCreate: Matcher = route(['POST'], /\/releases$/)
export const isReleaseUpdate: Matcher = route(['PATCH', 'PUT'], RELEASE_PATH)
export const isAssetUpload: Matcher = route(['POST', 'PUT'], /\/releases\/\d+\/assets$|\/packages\/generic\//)
export const isCommentWrite: Matcher = route(['POST', 'PATCH', 'PUT'], /\/(comments|notes)(\/\d+)?$/)

/** Makes a matcher for pushes that create, move or delete a ref whose full name (`refs/tags/1.0.0`) matches. */
export function isPush(refPattern: RegExp = /^/): Matcher {
  const isReceivePack = route(['POST'], /\/git-receive-pack$/)
  return (request) => isReceivePack(request) && pushedRefs(request.body).some((ref) => ref.search(refPattern) >= 0)
}

/**
 * A push opens with packets of `<old> <new> <ref>`, each led by its length in four hex digits, and ended by `0000`.
 * The probe that git sends ahead of a large push is that ending alone.
 */
function pushedRefs(body: Buffer): string[] {
  const refs: string[] = []
  let offset = 0
  while (offset < body.length) {
    const length = Number.parseInt(body.toString('ascii', offset, offset + 4), 16)
    if (!length) break
    const ref = /^[0-9a-f]+ [0-9a-f]+ ([^\0\n]+)/.exec(body.toString('utf8', offset + 4, offset + length))?.[1]
    if (ref) refs.push(ref)
    offset += length
  }
  return refs
}
