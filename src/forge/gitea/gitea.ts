import type { Context } from '../../context/context.ts'
import { createOutsideContributorFinder } from '../find-contributors-to-thank.ts'
import type { Forge } from '../forge-interface.ts'
import { buildRepositoryLinkBaseUrls } from '../link-base-urls.ts'
import { toRepositoryWebUrl } from '../parse-remote-url.ts'
import { createGiteaAuthorLookup } from './author-logins-and-access.ts'
import { GiteaClient } from './client.ts'
import { createGiteaPullRequestApi } from './pull-requests.ts'
import { createGiteaReleasePageApi } from './release-page-api.ts'
import type { GiteaRepositoryAndToken } from './server-and-token.ts'

export function createGiteaForge(context: Context, location: GiteaRepositoryAndToken): Forge {
  const client = new GiteaClient(context, location)
  const pullRequests = createGiteaPullRequestApi(client, (parent) => createGiteaForge(context, parent))
  const { name, token } = location
  const withScope = `${name.toUpperCase()}_TOKEN to a token with the scope`
  return {
    name,
    traits: {
      needsToken: false,
      hasDrafts: true,
      canMovePages: false,
      pagesFollowTags: true,
      marksLatest: false,
      // We keep release notes short enough for Gitea on MySQL, where a release page holds only 65,535 bytes.
      pageLimit: 60_000,
    },
    advice: {
      token: `Set ${withScope} write:repository`,
      push: `Set ${withScope} write:repository.`,
      comments: `set ${withScope} write:issue`,
      issues: `set ${withScope} write:issue`,
    },
    get links() {
      const address = client.publicAddress ?? location
      return buildRepositoryLinkBaseUrls(address.serverUrl, toRepositoryWebUrl(address), 'raw/commit')
    },
    get repository() {
      return client.location.path
    },
    pages: createGiteaReleasePageApi(client),
    pullRequests,
    issues: pullRequests,
    token: async () => token,
    getGitUrlForToken: () => `${toRepositoryWebUrl(location)}.git`,
    identify: () => client.identify(),
    learnPublicAddress: async () => (client.publicAddress ? undefined : client.identify()),
    createContributorFinder: (owners) => createOutsideContributorFinder(createGiteaAuthorLookup(client), owners),
  }
}
