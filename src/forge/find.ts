// The list of forges. To add one, implement `Forge` in a folder beside github/, and add it here.

import { isGiteaActions } from '../ci/gitea-actions.ts'
import type { Context } from '../context/context.ts'
import type { Forge } from './forge.ts'
import { locateOnGitea } from './gitea/server-and-token.ts'
import { gitHubAt } from './github/github.ts'
import { locateRepository } from './github/server-and-token.ts'
import { locateOnGitLab } from './gitlab/server-and-token.ts'

/** Decides without any network call. GitHub is tried last, since in GitHub Actions it accepts any remote. */
async function matchForgeToRemote(context: Context, remoteUrl: string | undefined): Promise<Forge | undefined> {
  const { env } = context
  const onGitLab = locateOnGitLab(env, remoteUrl)
  if (onGitLab) return (await import('./gitlab/gitlab.ts')).gitLabAt(context, onGitLab)
  const onGitea = locateOnGitea(env, remoteUrl)
  if (onGitea) return (await import('./gitea/gitea.ts')).giteaAt(context, onGitea)
  // In Gitea Actions, the GITHUB_ variables hold the Gitea server's URL and token, which must not be used for GitHub.
  const otherVariables = Object.entries(env).filter(([name]) => !name.startsWith('GITHUB_'))
  const gitHubEnv = isGiteaActions(env) ? Object.fromEntries(otherVariables) : env
  const onGitHub = locateRepository(gitHubEnv, remoteUrl)
  return onGitHub && gitHubAt({ ...context, env: gitHubEnv }, onGitHub)
}

export async function findForge(
  context: Context,
  remoteUrl: string | undefined,
  spareNetwork?: Context['spareNetwork'],
): Promise<Forge | undefined> {
  const forge = await matchForgeToRemote({ ...context, spareNetwork }, remoteUrl)
  if (forge || !remoteUrl) return forge
  const { resolveSshAlias } = await import('./ssh-alias.ts')
  return matchForgeToRemote({ ...context, spareNetwork }, await resolveSshAlias(context, remoteUrl))
}

/** These words go into messages about a remote that is on no supported git host. */
export const NO_FORGE = {
  summary: 'the remote is not on GitHub, GitLab, Gitea or Forgejo',
  fix: 'For a server of your own set GH_HOST, GITLAB_HOST or GITEA_HOST.',
}
