// Detects the remote's git host. To add a host, implement `Forge` in a folder beside github/, and add it here.

import { isGiteaActions } from '../ci/detect-gitea-actions.ts'
import type { Context } from '../context/context.ts'
import type { Forge } from './forge-interface.ts'
import { detectGiteaRepositoryAndToken } from './gitea/server-and-token.ts'
import { createGitHubForge } from './github/github.ts'
import { detectGitHubRepository } from './github/server-and-token.ts'
import { detectGitLabProjectAndToken } from './gitlab/server-and-token.ts'

/** Picks the git host without a network call. GitHub is tried last, since in GitHub Actions it accepts any remote. */
async function createForgeIfHostIsKnown(context: Context, remoteUrl: string | undefined): Promise<Forge | undefined> {
  const { env } = context
  const onGitLab = detectGitLabProjectAndToken(env, remoteUrl)
  if (onGitLab) return (await import('./gitlab/gitlab.ts')).createGitLabForge(context, onGitLab)
  const onGitea = detectGiteaRepositoryAndToken(env, remoteUrl)
  if (onGitea) return (await import('./gitea/gitea.ts')).createGiteaForge(context, onGitea)
  // In Gitea Actions, the GITHUB_ variables hold the Gitea server's URL and token, which must not be used for GitHub.
  const otherVariables = Object.entries(env).filter(([name]) => !name.startsWith('GITHUB_'))
  const gitHubEnv = isGiteaActions(env) ? Object.fromEntries(otherVariables) : env
  const onGitHub = detectGitHubRepository(gitHubEnv, remoteUrl)
  return onGitHub && createGitHubForge({ ...context, env: gitHubEnv }, onGitHub)
}

export async function createForgeForRemote(
  context: Context,
  remoteUrl: string | undefined,
  fallbackNetwork?: Context['fallbackNetwork'],
): Promise<Forge | undefined> {
  const forge = await createForgeIfHostIsKnown({ ...context, fallbackNetwork }, remoteUrl)
  if (forge || !remoteUrl) return forge
  const { resolveSshAlias } = await import('./ssh-alias.ts')
  return createForgeIfHostIsKnown({ ...context, fallbackNetwork }, await resolveSshAlias(context, remoteUrl))
}

export const UNKNOWN_FORGE_MESSAGE = {
  summary: 'the remote is not on GitHub, GitLab, Gitea or Forgejo',
  fix: 'For a server of your own set GH_HOST, GITLAB_HOST or GITEA_HOST.',
}
