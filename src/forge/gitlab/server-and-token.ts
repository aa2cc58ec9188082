import type { Env } from '../../public/library-option-types.ts'
import { locateRemoteOnServer, parseServerUrl, type RepositoryAddress } from '../parse-remote-url.ts'

export const SET_GITLAB_TOKEN_ADVICE = 'Set GITLAB_TOKEN to a token with the api scope'

export interface GitLabProjectAndToken extends RepositoryAddress {
  token: string | undefined
  /** Whether the token is CI_JOB_TOKEN, which may write releases and read merge requests, but little else. */
  isJobToken: boolean
}

/** Returns undefined if the remote is not on GitLab. A token is used only for the server that it belongs to. */
export function detectGitLabProjectAndToken(
  env: Env,
  remoteUrl: string | undefined,
): GitLabProjectAndToken | undefined {
  const ciServer = parseServerUrl(env.GITLAB_CI ? env.CI_API_V4_URL?.replace(/\/api\/v4\/?$/, '') : undefined)
  const namedServer = parseServerUrl(env.GITLAB_HOST)
  const inCi = locateRemoteOnServer(ciServer, remoteUrl)
  const named = locateRemoteOnServer(namedServer, remoteUrl)
  const address = inCi ?? named ?? locateRemoteOnServer(parseServerUrl('gitlab.com'), remoteUrl)
  const isTokenForThisServer = namedServer ? named : inCi || !ciServer
  const userToken = isTokenForThisServer ? env.GITLAB_TOKEN?.trim() : undefined
  const token = userToken || (inCi && env.CI_JOB_TOKEN?.trim()) || undefined
  return address && { ...address, token, isJobToken: !userToken && !!token }
}
