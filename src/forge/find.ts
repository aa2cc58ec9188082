// The list of forges. To add one, implement `Forge` in a folder beside github/, and add it here.

import { isGiteaActions } from '../ci/gitea-actions.ts'
import type { Context } from '../context/context.ts'
import type { Forge } from './forge.ts'
import { locateOnGitea } from './gitea/server-and-token.ts'
import { gitHubAt } from './github/github.ts'
import { locateRepository } from './github/server-and-token.ts'
import { locateOnGitLab } from './gitlab/server-and-token.ts'

/** No call is made to learn this. GitHub comes last, since in its Actions it takes any remote for its own. */
async function forgeAt(context: Context, remoteUrl: string | undefined): Promise<Forge | undefined> {
  const { env } = context
  const onGitLab = locateOnGitLab(env, remoteUrl)
  if (onGitLab) return (await import('./gitlab/gitlab.ts')).gitLabAt(context, onGitLab)
  const onGitea = locateOnGitea(env, remoteUrl)
  if (onGitea) return (await import('./gitea/gitea.ts')).giteaAt(context, onGitea)
  // In Gitea's Actions, GitHub's variables name that server, and hold its token.
  const others = Object.entries(env).filter(([name]) => !name.startsWith('GITHUB_'))
  const own = isGiteaActions(env) ? Object.fromEntries(others) : env
  const onGitHub = locateRepository(own, remoteUrl)
  return onGitHub && gitHubAt({ ...context, env: own }, onGitHub)
}

export async function findForge(
  context: Context,
  remoteUrl: string | undefined,
  spareNetwork?: Context['spareNetwork'],
): Promise<Forge | undefined> {
  const forge = await forgeAt({ ...context, spareNetwork }, remoteUrl)
  if (forge || !remoteUrl) return forge
  const { resolveSshAlias } = await import('./ssh-alias.ts')
  return forgeAt({ ...context, spareNetwork }, await resolveSshAlias(context, remoteUrl))
}

/** For messages about a remote that is on none of them. */
export const NO_FORGE = {
  summary: 'the remote is not on GitHub, GitLab, Gitea or Forgejo',
  fix: 'For a server of your own set GH_HOST, GITLAB_HOST or GITEA_HOST.',
}
