/** A repository and its server. The server's URL may include a path, such as https://example.com/gitlab. */
export interface RepositoryAddress {
  serverUrl: string
  /** The repository's path, such as `acme/widget`. */
  path: string
}

/** Reads `https://host/owner/repo.git`, `ssh://git@host:22/owner/repo` and `git@host:owner/repo.git`. */
export function parseRemoteUrl(url: string): { host: string; path: string } | undefined {
  const [, host, path] =
    url.match(/^[\w+]+:\/\/(?:[^/]*@)?([^/:]+)(?::\d+)?\/(.+)$/) ??
    url.match(/^(?:[^/@]+@)?([^/:]+):(?!\/\/)(.+)$/) ??
    []
  if (!host || !path) return undefined
  return { host: host.toLowerCase().replace(/^(ssh|altssh|www)\./, ''), path: path.replace(/(\.git)?\/*$/, '') }
}

/** Accepts a host name (`git.example.com`) or a whole URL, since variables such as GITLAB_HOST may hold either. */
export function parseServerUrl(value: string | undefined): URL | undefined {
  const url = value?.includes('://') ? value.trim() : `https://${value?.trim() ?? ''}`
  return URL.canParse(url) ? new URL(url) : undefined
}

/**
 * Finds a git remote's repository on `server`, or returns undefined if it is elsewhere. An HTTP remote's port must
 * match too, since one host may run several servers.
 */
export function locateRemoteOnServer(
  server: URL | undefined,
  remoteUrl: string | undefined = '',
): RepositoryAddress | undefined {
  const remote = parseRemoteUrl(remoteUrl)
  if (!server || remote?.host !== server.hostname.replace(/^www\./, '')) return undefined
  const root = server.pathname.replace(/\/+$/, '')
  const isHttp = /^https?:/.test(remoteUrl) && URL.canParse(remoteUrl)
  if (isHttp && (new URL(remoteUrl).port !== server.port || !`/${remote.path}`.startsWith(`${root}/`))) return undefined
  const path = remote.path.slice(isHttp ? root.length : 0).replace(/^\//, '')
  return path.includes('/') ? { serverUrl: server.origin + root, path } : undefined
}

/**
 * Takes the server's public URL from the repository's web URL, as the API reports it. A CI runner may know only an
 * internal address, which is useless in links.
 */
export function derivePublicRepositoryAddress(
  { serverUrl, path }: RepositoryAddress,
  repositoryUrl: string,
): RepositoryAddress {
  const isUsable = /^https?:\/\/[^\s()<>]+$/.test(repositoryUrl) && repositoryUrl.endsWith(`/${path}`)
  return { serverUrl: isUsable ? repositoryUrl.slice(0, -path.length - 1) : serverUrl, path }
}

export function toRepositoryWebUrl({ serverUrl, path }: RepositoryAddress): string {
  return `${serverUrl}/${path}`
}
