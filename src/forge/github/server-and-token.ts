import type { Context } from '../../context/context.ts'
import type { Env } from '../../public/options.ts'
import { run } from '../../system/process.ts'
import { parseRemote, serverNamed } from '../address.ts'

const PUBLIC_HOST = 'github.com'

/** A repository on GitHub or on GitHub Enterprise. */
export interface Location {
  serverUrl: string
  apiUrl: string
  owner: string
  repo: string
}

/** Returns undefined if the remote is not on GitHub. */
export function locateRepository(env: Env, remoteUrl: string | undefined): Location | undefined {
  const remote = parseRemote(remoteUrl ?? '')
  const named = serverNamed(env.GITHUB_SERVER_URL || env.GH_HOST)
  const servers = [...(named ? [named] : []), new URL(`https://${PUBLIC_HOST}`)]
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

export function webUrl({ serverUrl, owner, repo }: Location): string {
  return `${serverUrl}/${owner}/${repo}`
}

/**
 * Returns the URL that git may send the token to: an HTTP remote on this server without its credentials, or the HTTP
 * form of this repository's SSH remote. Returns undefined for any other remote.
 */
export function gitUrlFor(location: Location, remoteUrl: string): string | undefined {
  const isOverHttp = URL.canParse(remoteUrl) && new URL(remoteUrl).origin === location.serverUrl
  if (isOverHttp) return location.serverUrl + new URL(remoteUrl).pathname
  const isSsh = !/^(https?|file|git):/.test(remoteUrl)
  const isSame = parseRemote(remoteUrl)?.path.toLowerCase() === `${location.owner}/${location.repo}`.toLowerCase()
  return isSsh && isSame ? `${webUrl(location)}.git` : undefined
}

function getDefaultApiUrl({ hostname, origin }: URL): string {
  return hostname === PUBLIC_HOST || hostname.endsWith('.ghe.com') ? `https://api.${hostname}` : `${origin}/api/v3`
}

export async function findToken(context: Context, { serverUrl }: Location): Promise<string | undefined> {
  const fromGh = async (): Promise<string | undefined> => {
    const args = ['auth', 'token', '--hostname', new URL(serverUrl).host]
    const ran = await run(context, 'gh', args, { cwd: context.cwd, timeLimitMs: 10_000 })
    return ran?.ok ? ran.stdout.toString() : undefined
  }
  const token = (context.env.GITHUB_TOKEN?.trim() || context.env.GH_TOKEN?.trim() || (await fromGh()))?.trim()
  context.secrets.addCredential(token, 'the GitHub token')
  return token || undefined
}
