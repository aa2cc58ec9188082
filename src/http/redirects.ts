export interface HttpRequest {
  url: URL
  method: string
  headers: Headers
  body: string | Uint8Array | undefined
  /** A callback that receives the body of a 200 response as a stream. The returned response's body is then empty. */
  sink?: ((chunks: AsyncIterable<Uint8Array>) => Promise<void>) | undefined
}

export interface HttpResponse {
  status: number
  headers: Headers
  body: Uint8Array
}

const MAX_REDIRECTS = 20

/** Follows redirects by the rules of `fetch`. We do so ourselves, since each new URL may need another proxy. */
export async function followRedirects(
  first: HttpRequest,
  send: (outgoing: HttpRequest) => Promise<HttpResponse>,
): Promise<HttpResponse> {
  let outgoing = first
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const received = await send(outgoing)
    const location = [301, 302, 303, 307, 308].includes(received.status) && received.headers.get('location')
    if (!location) return received
    outgoing = buildRedirectedRequest(outgoing, received.status, new URL(location, outgoing.url))
  }
  throw new Error('too many redirects')
}

function buildRedirectedRequest(from: HttpRequest, status: number, url: URL): HttpRequest {
  if (!/^https?:$/.test(url.protocol)) throw new Error('a redirect to an address that is not HTTP')
  const headers = new Headers(from.headers)
  if (url.origin !== from.url.origin) for (const name of ['authorization', 'cookie', 'job-token']) headers.delete(name)
  const becomesGet = status === 303 ? from.method !== 'HEAD' : status < 303 && from.method === 'POST'
  if (!becomesGet) return { ...from, url, headers }
  for (const name of ['content-type', 'content-length']) headers.delete(name)
  return { ...from, url, method: 'GET', headers, body: undefined }
}
