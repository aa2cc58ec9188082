// Whether a remote is on a server, and where.

/** A repository on a server that may have a path of its own, as https://example.com/gitlab has. */
export interface Address {
  serverUrl: string
  /** Such as `acme/widget`. */
  path: string
}

/** Reads `https://host/owner/repo.git`, `ssh://git@host:22/owner/repo` and `git@host:owner/repo.git`. */
export function parseRemote(url: string): { host: string; path: string } | undefined {
  const [, host, path] =
    url.match(/^[\w+]+:\/\/(?:[^/]*@)?([^/:]+)(?::\d+)?\/(.+)$/) ??
    url.match(/^(?:[^/@]+@)?([^/:]+):(?!\/\/)(.+)$/) ??
    []
  if (!host || !path) return undefined
  return { host: host.toLowerCase().replace(/^(ssh|altssh|www)\./, ''), path: path.replace(/(\.git)?\/*$/, '') }
}

/** From a variable that has a host's name or a whole address. */
export function serverNamed(value: string | undefined): URL | undefined {
  const url = value?.includes('://') ? value.trim() : `https://${value?.trim() ?? ''}`
  return URL.canParse(url) ? new URL(url) : undefined
}

/** Over HTTP the port counts too, since one machine may run several servers. */
export function addressOn(server: URL | undefined, remoteUrl: string | undefined = ''): Address | undefined {
  const remote = parseRemote(remoteUrl)
  if (!server || remote?.host !== server.hostname.replace(/^www\./, '')) return undefined
  const root = server.pathname.replace(/\/+$/, '')
  const isHttp = /^https?:/.test(remoteUrl) && URL.canParse(remoteUrl)
  if (isHttp && (new URL(remoteUrl).port !== server.port || !`/${remote.path}`.startsWith(`${root}/`))) return undefined
  const path = remote.path.slice(isHttp ? root.length : 0).replace(/^\//, '')
  return path.includes('/') ? { serverUrl: server.origin + root, path } : undefined
}

/** The same repository as people reach it, by the page that the API names. A runner may know only an inner address. */
export function publicAddress({ serverUrl, path }: Address, page: string): Address {
  const isUsable = /^https?:\/\/[^\s()<>]+$/.test(page) && page.endsWith(`/${path}`)
  return { serverUrl: isUsable ? page.slice(0, -path.length - 1) : serverUrl, path }
}

export function webUrl({ serverUrl, path }: Address): string {
  return `${serverUrl}/${path}`
}
