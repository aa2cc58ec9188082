import type { Context } from '../../context/context.ts'
import type { Env } from '../../public/library-option-types.ts'
import { runProcess } from '../../system/run-child-process.ts'
import { parseRemoteUrl, parseServerUrl } from '../parse-remote-url.ts'

const PUBLIC_GITHUB_HOST = 'github.com'

/** A repository on GitHub or on GitHub Enterprise. */
export interface GitHubLocation {
  serverUrl: string
  apiUrl: string
  owner: string
  repo: string
}

export function detectGitHubRepository(env: Env, remoteUrl: string | undefined): GitHubLocation | undefined {
  const remote = parseRemoteUrl(remoteUrl ?? '')
  const named = parseServerUrl(env.GITHUB_SERVER_URL || env.GH_HOST)
  const servers = [...(named ? [named] : []), new URL(`https://${PUBLIC_GITHUB_HOST}`)]
  const server = env.GITHUB_REPOSITORY ? servers[0] : servers.find(({ hostname }) => remote?.host === hostname)
  const [owner, repo] = (env.GITHUB_REPOSITORY || remote?.path)?.split('/').slice(-2) ?? []
  if (!server || !owner || !repo) return undefined
  return {
    serverUrl: server.origin,
    apiUrl: env.GITHUB_API_URL?.replace(/\/+$/, '') || getDefaultApiUrl(server),
    owner,
    repo,
  }
}

export function toGitHubWebUrl({ serverUrl, owner, repo }: GitHubLocation): string {
  return `${serverUrl}/${owner}/${repo}`
}

/**
 * Returns the URL that git may send the token to: an HTTP remote on this server without its credentials, or the HTTP
 * form of this repository's SSH remote. Returns undefined for any other remote.
 */
export function getGitRemoteUrlTrustedWithGitHubToken(location: GitHubLocation, remoteUrl: string): string | undefined {
  const isOverHttp = URL.canParse(remoteUrl) && new URL(remoteUrl).origin === location.serverUrl
  if (isOverHttp) return location.serverUrl + new URL(remoteUrl).pathname
  const isSsh = !/^(https?|file|git):/.test(remoteUrl)
  const isSame = parseRemoteUrl(remoteUrl)?.path.toLowerCase() === `${location.owner}/${location.repo}`.toLowerCase()
  return isSsh && isSame ? `${toGitHubWebUrl(location)}.git` : undefined
}

function getDefaultApiUrl({ hostname, origin }: URL): string {
  return hostname === PUBLIC_GITHUB_HOST || hostname.endsWith('.ghe.com')
    ? `https://api.${hostname}`
    : `${origin}/api/v3`
}

export async function findGitHubToken(context: Context, { serverUrl }: GitHubLocation): Promise<string | undefined> {
  const fromGh = async (): Promise<string | undefined> => {
    const args = ['auth', 'token', '--hostname', new URL(serverUrl).host]
    const ran = await runProcess(context, 'gh', args, { cwd: context.cwd, timeLimitMs: 10_000 })
    return ran?.ok ? ran.stdout.toString() : undefined
  }
  const token = (context.env.GITHUB_TOKEN?.trim() || context.env.GH_TOKEN?.trim() || (await fromGh()))?.trim()
  context.secrets.addCredential(token, 'the GitHub token')
  return token || undefined
}
