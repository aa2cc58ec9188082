import type { Context } from '../context/context.ts'
import type { NetworkSettings } from '../context/network-settings.ts'
import { Failure, messageOf } from '../problems/problem.ts'
import { request } from './request.ts'

type Requester = (url: string, init: RequestInit) => Promise<Response>

/**
 * Calls a server as the environment says. If it has never answered that way, a read is tried with the proxy and the
 * certificates of `spareNetwork`, and the way that answers is kept. They cannot come first: a proxy that was set for a
 * registry may lead nowhere else.
 */
export function requesterWithFallback(context: Context): Requester {
  let workingRoute: NetworkSettings | undefined
  return async (url, init) => {
    if (workingRoute) return request(context, url, init, workingRoute)
    try {
      const response = await request(context, url, init)
      workingRoute ??= context.network
      return response
    } catch (error) {
      // A write that got no answer may have been stored.
      if (error instanceof Failure || context.signal?.aborted || (init.method ?? 'GET') !== 'GET') throw error
      const reasons = new Set([messageOf(error)])
      for (const route of fallbackRoutes(context.network, context.spareNetwork?.() ?? context.network)) {
        try {
          const response = await request(context, url, init, route)
          // Over plain HTTP, these may be the proxy's own answers.
          if (response.status === 403 || response.status >= 500) continue
          workingRoute ??= route
          return response
        } catch (next) {
          reasons.add(messageOf(next).replace(/\.$/, ''))
        }
      }
      throw new Error([...reasons].join('; then: '))
    }
  }
}

/** Certificates are only ever added, and are always checked. */
function fallbackRoutes(own: NetworkSettings, spare: NetworkSettings): NetworkSettings[] {
  const added = spare.certificates.filter((one) => !own.certificates.some(({ value }) => value === one.value))
  const trusting = { ...own, certificates: [...own.certificates, ...added] }
  const proxied = { ...trusting, proxies: spare.proxies, noProxy: `${own.noProxy},${spare.noProxy}` }
  return [...(!own.proxies.https && spare.proxies.https ? [proxied] : []), ...(added.length > 0 ? [trusting] : [])]
}
