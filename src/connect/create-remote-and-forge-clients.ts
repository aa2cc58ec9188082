import type { Context } from '../context/context.ts'
import type { NetworkSettings } from '../context/proxy-and-certificate-variables.ts'
import { createForgeForRemote } from '../forge/detect-forge-from-remote.ts'
import type { Forge } from '../forge/forge-interface.ts'
import { type FallbackGitCredentials, GitRemote } from '../git/fetch-and-push.ts'
import type { RemoteNameAndUrl } from '../git/query-checkout.ts'
import type { Git } from '../git/run-git.ts'

/** The git remote, and the API of the git host that serves it. */
export interface RemoteAndForge {
  remote: GitRemote | undefined
  /** The git host's API, or undefined unless the remote is on GitHub, GitLab or Gitea. */
  forge: Forge | undefined
}

export async function findRemoteAndForge(
  context: Context,
  git: Git,
  address: RemoteNameAndUrl | undefined,
  spareNetwork?: () => NetworkSettings,
): Promise<RemoteAndForge> {
  const forge = await createForgeForRemote(context, address?.url, spareNetwork)
  const findTokenAccess = async (): Promise<FallbackGitCredentials | undefined> => {
    const url = address && forge?.getGitUrlForToken(address.url)
    const token = url && (context.env.DRIPIP_GIT_TOKEN?.trim() || (await forge?.token()))
    return url && token ? { url, token } : undefined
  }
  const help = {
    findTokenAccess,
    pushAdvice: forge?.advice.push,
    quietPushOption: forge?.traits.quietPushOption,
  }
  return { forge, remote: address && new GitRemote(git, address, help) }
}
