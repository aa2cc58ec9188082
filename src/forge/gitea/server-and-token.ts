import { isGiteaActions } from '../../ci/detect-gitea-actions.ts'
import type { Env } from '../../public/library-option-types.ts'
import { locateRemoteOnServer, parseServerUrl, type RepositoryAddress } from '../parse-remote-url.ts'

export interface GiteaRepositoryAndToken extends RepositoryAddress {
  /** Forgejo began as a fork of Gitea, and has the same API as far as dripip goes. */
  name: 'Gitea' | 'Forgejo'
  token: string | undefined
}

/** Returns undefined if the remote is not on Gitea or Forgejo. A token is used only for its own server. */
export function detectGiteaRepositoryAndToken(
  env: Env,
  remoteUrl: string | undefined,
): GiteaRepositoryAndToken | undefined {
  const ciServer = parseServerUrl(isGiteaActions(env) ? env.FORGEJO_SERVER_URL || env.GITHUB_SERVER_URL : undefined)
  const namedServer = parseServerUrl(env.GITEA_HOST)
  const inCi = locateRemoteOnServer(ciServer, remoteUrl)
  const named = locateRemoteOnServer(namedServer, remoteUrl)
  const onCodeberg = locateRemoteOnServer(parseServerUrl('codeberg.org'), remoteUrl)
  const address = inCi ?? named ?? onCodeberg
  if (!address) return undefined
  const isTokenForThisServer = namedServer ? named : inCi || !ciServer
  const tokens = [...(isTokenForThisServer ? [env.GITEA_TOKEN, env.FORGEJO_TOKEN] : []), inCi && env.GITHUB_TOKEN]
  const isForgejo = onCodeberg || (inCi ? env.FORGEJO_ACTIONS : env.FORGEJO_TOKEN && !env.GITEA_TOKEN)
  return {
    ...address,
    name: isForgejo ? 'Forgejo' : 'Gitea',
    token: tokens.map((token) => token?.trim()).find(Boolean),
  }
}
