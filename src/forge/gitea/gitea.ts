import type { Context } from '../../context/context.ts'
import { webUrl } from '../address.ts'
import type { Forge } from '../forge.ts'
import { linksAt } from '../links.ts'
import { outsidersAmong } from '../outsiders.ts'
import { GiteaClient } from './client.ts'
import { pagesOn } from './pages.ts'
import { peopleOn } from './people.ts'
import { pullRequestsOn } from './pull-requests.ts'
import type { Location } from './server-and-token.ts'

export function giteaAt(context: Context, location: Location): Forge {
  const client = new GiteaClient(context, location)
  const pullRequests = pullRequestsOn(client, (parent) => giteaAt(context, parent))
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
      // On MySQL a body holds 65,535 bytes.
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
      return linksAt(address.serverUrl, webUrl(address), 'raw/commit')
    },
    get repository() {
      return client.location.path
    },
    pages: pagesOn(client),
    pullRequests,
    issues: pullRequests,
    token: async () => token,
    gitUrlFor: () => `${webUrl(location)}.git`,
    identify: () => client.identify(),
    learnPublicAddress: async () => (client.publicAddress ? undefined : client.identify()),
    authors: (owners) => outsidersAmong(peopleOn(client), owners),
  }
}
