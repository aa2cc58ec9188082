import type { Env } from '../../public/options.ts'
import { type Address, addressOn, serverNamed } from '../address.ts'

export interface Location extends Address {
  token: string | undefined
  /** CI's own token, which may write releases and read merge requests, and little else. */
  isJobToken: boolean
}

/** Nothing when the remote is on another host. Each token is given only to the server that it is for. */
export function locateOnGitLab(env: Env, remoteUrl: string | undefined): Location | undefined {
  const ciServer = serverNamed(env.GITLAB_CI ? env.CI_API_V4_URL?.replace(/\/api\/v4\/?$/, '') : undefined)
  const namedServer = serverNamed(env.GITLAB_HOST)
  const [inCi, named] = [addressOn(ciServer, remoteUrl), addressOn(namedServer, remoteUrl)]
  const address = inCi ?? named ?? addressOn(serverNamed('gitlab.com'), remoteUrl)
  const isTokensServer = namedServer ? named : inCi || !ciServer
  const own = isTokensServer ? env.GITLAB_TOKEN?.trim() : undefined
  const token = own || (inCi && env.CI_JOB_TOKEN?.trim()) || undefined
  return address && { ...address, token, isJobToken: !own && !!token }
}
