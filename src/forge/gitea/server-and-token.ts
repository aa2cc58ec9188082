import { isGiteaActions } from '../../ci/gitea-actions.ts'
import type { Env } from '../../public/options.ts'
import { type Address, addressOn, serverNamed } from '../address.ts'

export interface Location extends Address {
  /** Forgejo began as a fork of Gitea, and has the same API as far as dripip goes. */
  name: 'Gitea' | 'Forgejo'
  token: string | undefined
}

/**
 * Returns undefined if the remote is not on Gitea or Forgejo. A token is used only for the server that it belongs to.
 */
export function locateOnGitea(env: Env, remoteUrl: string | undefined): Location | undefined {
  const ciServer = serverNamed(isGiteaActions(env) ? env.FORGEJO_SERVER_URL || env.GITHUB_SERVER_URL : undefined)
  const namedServer = serverNamed(env.GITEA_HOST)
  const [inCi, named] = [addressOn(ciServer, remoteUrl), addressOn(namedServer, remoteUrl)]
  const onCodeberg = addressOn(serverNamed('codeberg.org'), remoteUrl)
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
