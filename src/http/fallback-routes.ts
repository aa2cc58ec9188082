import type { Context } from '../context/context.ts'
import type { NetworkSettings } from '../context/network-settings.ts'
import { Failure, getErrorMessage } from '../problems/problem.ts'
import { sendRequest } from './request.ts'

type Requester = (url: string, init: RequestInit) => Promise<Response>

/**
 * Returns a function that sends requests with the environment's proxies and certificates. If the server has never
 * answered that way, a GET is tried again with npm's, and the route that works is kept. npm's settings cannot come
 * first, since a proxy that was set for a registry may reach nothing else.
 */
export function createRequesterWithFallback(context: Context): Requester {
  let workingRoute: NetworkSettings | undefined
  return async (url, init) => {
    if (workingRoute) return sendRequest(context, url, init, workingRoute)
    try {
      const response = await sendRequest(context, url, init)
      workingRoute ??= context.network
      return response
    } catch (error) {
      // Only a GET is sent again, since a write that got no response may have been stored.
      if (error instanceof Failure || context.signal?.aborted || (init.method ?? 'GET') !== 'GET') throw error
      const reasons = new Set([getErrorMessage(error)])
      for (const route of listFallbackRoutes(context.network, context.fallbackNetwork?.() ?? context.network)) {
        try {
          const response = await sendRequest(context, url, init, route)
          // Over plain HTTP, a 403 or a 5xx may come from the proxy and not from the server.
          if (response.status === 403 || response.status >= 500) continue
          workingRoute ??= route
          return response
        } catch (next) {
          reasons.add(getErrorMessage(next).replace(/\.$/, ''))
        }
      }
      throw new Error([...reasons].join('; then: '))
    }
  }
}

/** A fallback route only adds trusted certificates. It never removes one, or turns their check off. */
function listFallbackRoutes(own: NetworkSettings, spare: NetworkSettings): NetworkSettings[] {
  const added = spare.certificates.filter((one) => !own.certificates.some(({ value }) => value === one.value))
  const trusting = { ...own, certificates: [...own.certificates, ...added] }
  const proxied = { ...trusting, proxies: spare.proxies, noProxy: `${own.noProxy},${spare.noProxy}` }
  return [...(!own.proxies.https && spare.proxies.https ? [proxied] : []), ...(added.length > 0 ? [trusting] : [])]
}
