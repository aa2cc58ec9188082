import type { Context } from '../../context/context.ts'
import { webUrl } from '../address.ts'
import type { Forge } from '../forge.ts'
import { linksAt } from '../links.ts'
import { outsidersAmong } from '../outsiders.ts'
import { GitLabClient, SET_TOKEN } from './client.ts'
import { mergeRequestsOn } from './merge-requests.ts'
import { notesOn } from './notes.ts'
import { pagesOn } from './pages.ts'
import { peopleOn } from './people.ts'
import type { Location } from './server-and-token.ts'

export function gitLabAt(context: Context, location: Location): Forge {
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
      token: SET_TOKEN,
      push: isJobToken
        ? 'CI_JOB_TOKEN may once "Allow Git push requests to the repository" is on, in Settings > CI/CD > Job token permissions. Or set GITLAB_TOKEN.'
        : `${SET_TOKEN} and the Developer role, or Maintainer where tags are protected.`,
      comments,
      issues: comments,
    },
    get links() {
      return linksAt(client.publicAddress.serverUrl, client.pagesUrl)
    },
    get repository() {
      return client.location.path
    },
    pages: pagesOn(client),
    pullRequests: mergeRequestsOn(client, (parent) => gitLabAt(context, parent)),
    issues: notesOn(client, 'issues'),
    token: async () => token,
    // The runner makes git add the job token to every URL that has no user name. Naming a user avoids that rule.
    gitUrlFor: () => `${webUrl(location)}.git`.replace('://', `://${isJobToken ? 'gitlab-ci-token' : 'oauth2'}@`),
    identify: () => client.identify(),
    // With a job token, CI's variables already give the public address.
    learnPublicAddress: async () => (client.project || isJobToken ? undefined : client.identify()),
    authors: (owners) => outsidersAmong(peopleOn(client), owners),
  }
}
