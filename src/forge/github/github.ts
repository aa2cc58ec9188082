import type { Context } from '../../context/context.ts'
import { createOutsideContributorFinder } from '../find-contributors-to-thank.ts'
import type { Forge } from '../forge-interface.ts'
import { buildRepositoryLinkBaseUrls } from '../link-base-urls.ts'
import { createGitHubAuthorLookup } from './author-logins-and-access.ts'
import { GitHubClient } from './client-and-write-throttle.ts'
import { createGitHubPullRequestApi } from './pull-requests.ts'
import { createGitHubReleasePageApi } from './release-page-api.ts'
import { type GitHubLocation, getGitRemoteUrlTrustedWithGitHubToken, toGitHubWebUrl } from './server-and-token.ts'

export function createGitHubForge(context: Context, location: GitHubLocation): Forge {
  const client = new GitHubClient(context, location)
  const pullRequests = createGitHubPullRequestApi(client, (parent) => createGitHubForge(context, parent))
  return {
    name: 'GitHub',
    traits: {
      needsToken: true,
      hasDrafts: true,
      canMovePages: true,
      pagesFollowTags: true,
      marksLatest: true,
      pageLimit: 125_000,
    },
    advice: {
      token: 'Set GITHUB_TOKEN, run gh auth login',
      push: 'On GitHub Actions that is "permissions: contents: write".',
      comments: 'give the job a token with "pull-requests: write"',
      issues: 'give the job a token with "pull-requests: write" and "issues: write"',
    },
    get links() {
      return buildRepositoryLinkBaseUrls(client.location.serverUrl, toGitHubWebUrl(client.location))
    },
    get repository() {
      return `${client.location.owner}/${client.location.repo}`
    },
    pages: createGitHubReleasePageApi(client),
    pullRequests,
    issues: pullRequests,
    token: client.token,
    getGitUrlForToken: (remoteUrl) => getGitRemoteUrlTrustedWithGitHubToken(location, remoteUrl),
    identify: () => client.identify(),
    createContributorFinder: (owners) => createOutsideContributorFinder(createGitHubAuthorLookup(client), owners),
  }
}
