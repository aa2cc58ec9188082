import type { Context } from '../../context/context.ts'
import type { Forge } from '../forge.ts'
import { linksAt } from '../links.ts'
import { outsidersAmong } from '../outsiders.ts'
import { GitHubClient } from './client.ts'
import { pagesOn } from './pages.ts'
import { peopleOn } from './people.ts'
import { pullRequestsOn } from './pull-requests.ts'
import { gitUrlFor, type Location, webUrl } from './server-and-token.ts'

export function gitHubAt(context: Context, location: Location): Forge {
  const client = new GitHubClient(context, location)
  const pullRequests = pullRequestsOn(client, (parent) => gitHubAt(context, parent))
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
      return linksAt(client.location.serverUrl, webUrl(client.location))
    },
    get repository() {
      return `${client.location.owner}/${client.location.repo}`
    },
    pages: pagesOn(client),
    pullRequests,
    issues: pullRequests,
    token: client.token,
    gitUrlFor: (remoteUrl) => gitUrlFor(location, remoteUrl),
    identify: () => client.identify(),
    authors: (owners) => outsidersAmong(peopleOn(client), owners),
  }
}
