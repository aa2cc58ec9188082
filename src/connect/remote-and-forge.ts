import type { Context } from '../context/context.ts'
import type { NetworkSettings } from '../context/network-settings.ts'
import { findForge } from '../forge/find.ts'
import type { Forge } from '../forge/forge.ts'
import type { Git } from '../git/git.ts'
import { GitRemote, type GitTokenAccess } from '../git/remote.ts'
import type { RemoteAddress } from '../git/repository.ts'

/** The git remote, and the API of the git host that serves it. */
export interface RemoteAndForge {
  remote: GitRemote | undefined
  /** The git host's API, or undefined unless the remote is on GitHub, GitLab or Gitea. */
  forge: Forge | undefined
}

export async function findRemoteAndForge(
  context: Context,
  git: Git,
  address: RemoteAddress | undefined,
  spareNetwork?: () => NetworkSettings,
): Promise<RemoteAndForge> {
  const forge = await findForge(context, address?.url, spareNetwork)
  const findTokenAccess = async (): Promise<GitTokenAccess | undefined> => {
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
