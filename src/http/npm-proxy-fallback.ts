import type { Context } from '../context/context.ts'
import type { NetworkSettings } from '../context/proxy-and-certificate-variables.ts'
import { Failure, getErrorMessage } from '../problems/problem.ts'
import { sendHttpRequest } from './request.ts'

type FetchFunction = (url: string, init: RequestInit) => Promise<Response>

/**
 * Requests use the environment's proxies and certificates. Until the server has answered once, a failed GET is tried
 * again with npm's, and whichever works is kept. npm's come second, since a registry's proxy may reach nothing else.
 */
export function createFetchWithNpmProxyFallback(context: Context): FetchFunction {
  let workingRoute: NetworkSettings | undefined
  return async (url, init) => {
    if (workingRoute) return sendHttpRequest(context, url, init, workingRoute)
    try {
      const response = await sendHttpRequest(context, url, init)
      workingRoute ??= context.network
      return response
    } catch (error) {
      // Only a GET is sent again, since a write that got no response may have been stored.
      if (error instanceof Failure || context.signal?.aborted || (init.method ?? 'GET') !== 'GET') throw error
      const reasons = new Set([getErrorMessage(error)])
      for (const route of listFallbackNetworkSettings(
        context.network,
        context.fallbackNetwork?.() ?? context.network,
      )) {
        try {
          const response = await sendHttpRequest(context, url, init, route)
          // Over plain HTTP, a 403 or a 5xx may come from the proxy and not the server, so we try the next settings.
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

/** Lists network settings to retry with: ours plus npm's proxy or certificates. None turns certificate checks off. */
function listFallbackNetworkSettings(own: NetworkSettings, fallback: NetworkSettings): NetworkSettings[] {
  const added = fallback.certificates.filter((one) => !own.certificates.some(({ value }) => value === one.value))
  const trusting = { ...own, certificates: [...own.certificates, ...added] }
  const proxied = { ...trusting, proxies: fallback.proxies, noProxy: `${own.noProxy},${fallback.noProxy}` }
  return [...(!own.proxies.https && fallback.proxies.https ? [proxied] : []), ...(added.length > 0 ? [trusting] : [])]
}
