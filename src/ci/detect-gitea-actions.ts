import type { Env } from '../public/library-option-types.ts'

/** Gitea's and Forgejo's runners set GITHUB_ACTIONS too. Older ones differ from GitHub's only in the API's URL. */
export function isGiteaActions(env: Env): boolean {
  if (env.GITEA_ACTIONS === 'true' || env.FORGEJO_ACTIONS === 'true') return true
  return env.GITHUB_ACTIONS === 'true' && /\/api\/v1\/?$/.test(env.GITHUB_API_URL ?? '')
}
