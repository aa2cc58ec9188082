import type { Context } from '../../context/context.ts'
import { createOutsideContributorFinder } from '../find-contributors-to-thank.ts'
import type { Forge } from '../forge-interface.ts'
import { buildRepositoryLinkBaseUrls } from '../link-base-urls.ts'
import { toRepositoryWebUrl } from '../parse-remote-url.ts'
import { createGitLabAuthorLookup } from './author-logins-and-access.ts'
import { GitLabClient } from './client.ts'
import { createGitLabCommentApi } from './comment-api.ts'
import { createGitLabMergeRequestApi } from './merge-requests.ts'
import { createGitLabReleasePageApi } from './release-page-api.ts'
import { type GitLabProjectAndToken, SET_GITLAB_TOKEN_ADVICE } from './server-and-token.ts'

export function createGitLabForge(context: Context, location: GitLabProjectAndToken): Forge {
  const client = new GitLabClient(context, location)
  const { token, isJobToken } = location
  const comments = `set GITLAB_TOKEN to a token with the api scope${isJobToken ? ', since CI_JOB_TOKEN cannot comment' : ''}`
  return {
    name: 'GitLab',
    traits: {
      needsToken: false,
      hasDrafts: false,
      canMovePages: false,
      pagesFollowTags: false,
      marksLatest: true,
      quietPushOption: 'ci.skip',
      pageLimit: 125_000,
    },
    advice: {
      token: SET_GITLAB_TOKEN_ADVICE,
      push: isJobToken
        ? 'CI_JOB_TOKEN may once "Allow Git push requests to the repository" is on, in Settings > CI/CD > Job token permissions. Or set GITLAB_TOKEN.'
        : `${SET_GITLAB_TOKEN_ADVICE} and the Developer role, or Maintainer where tags are protected.`,
      comments,
      issues: comments,
    },
    get links() {
      return buildRepositoryLinkBaseUrls(client.publicAddress.serverUrl, client.pagesUrl)
    },
    get repository() {
      return client.location.path
    },
    pages: createGitLabReleasePageApi(client),
    pullRequests: createGitLabMergeRequestApi(client, (parent) => createGitLabForge(context, parent)),
    issues: createGitLabCommentApi(client, 'issues'),
    token: async () => token,
    // GitLab's runner makes git add the job token to every URL that has no user name, so we name a user.
    getGitUrlForToken: () =>
      `${toRepositoryWebUrl(location)}.git`.replace('://', `://${isJobToken ? 'gitlab-ci-token' : 'oauth2'}@`),
    identify: () => client.identify(),
    // With CI_JOB_TOKEN we skip asking GitLab for its public URL, since CI's variables already give it.
    learnPublicAddress: async () => (client.project || isJobToken ? undefined : client.identify()),
    createContributorFinder: (owners) => createOutsideContributorFinder(createGitLabAuthorLookup(client), owners),
  }
}
