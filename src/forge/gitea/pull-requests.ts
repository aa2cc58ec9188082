import * as v from 'valibot'
import { statusOf } from '../failure.ts'
import type { Forge, OpenPullRequest, PullRequests } from '../forge.ts'
import { type Route, text } from '../rest.ts'
import { GiteaClient, Named } from './client.ts'
import type { Location } from './server-and-token.ts'

const MOST_CLOSED = 1000

const Note = v.object({ id: v.number(), body: text, html_url: text })
const Side = v.object({ ref: text, sha: text, repo: v.nullish(Named) })
const Pull = v.object({
  number: v.number(),
  state: text,
  title: text,
  body: text,
  head: Side,
  base: Side,
  merge_commit_sha: text,
  updated_at: text,
})
type Pull = v.InferOutput<typeof Pull>

/** A pull request is an issue too, so this serves for the comments on both. */
export function pullRequestsOn(client: GiteaClient, forgeAt: (location: Location) => Forge): PullRequests {
  const { rest } = client
  // The list cannot be filtered by head.
  const fromBranch = async (base: GiteaClient, branch: string): Promise<OpenPullRequest | undefined> =>
    (await listOpen(base))
      .filter(({ head }) => head.ref === branch && head.repo?.full_name === client.location.path)
      .map(toOpen)[0]
  return {
    sign: '#',
    noun: 'pull request',
    headRef: (number) => `refs/pull/${number}/head`,
    fromBranch: (branch) => fromBranch(client, branch),
    async sentUpstream(branch) {
      const { context, parent } = client
      const sent = parent && (await fromBranch(new GiteaClient(context, parent), branch))
      return parent && sent && { ...sent, forge: forgeAt(parent) }
    },
    allOpen: async () => (await listOpen(client)).map(toOpen),
    async isClosed(number) {
      return (await rest.find(Pull, `read pull request #${number}`, `GET /pulls/${number}`))?.state === 'closed'
    },
    async mergedSince(date) {
      const isEnough = (all: Pull[]): boolean =>
        all.length >= MOST_CLOSED || new Date(all.at(-1)?.updated_at ?? 0) < date
      const route = 'GET /pulls?state=closed&sort=recentupdate'
      const closed = await rest.list(Pull, 'list merged pull requests', route, isEnough)
      return closed.flatMap(({ number, merge_commit_sha, body }) =>
        merge_commit_sha ? { number, commit: merge_commit_sha, description: body } : [],
      )
    },
    async comments(number) {
      // This list has no pages.
      const action = `list the comments on #${number}`
      const notes = await rest.ask(v.array(Note), action, `GET /issues/${number}/comments`).catch(async (error) => {
        // A number that no issue has gives a bare 500 here, and a 404 there, which is not tried again.
        if (statusOf(error) === 500) await rest.send(action, `GET /issues/${number}`)
        throw error
      })
      return notes.map(({ id, body, html_url }) => ({ id, body, url: html_url }))
    },
    async writeComment(number, body, existing) {
      const route: Route = existing ? `PATCH /issues/comments/${existing.id}` : `POST /issues/${number}/comments`
      return (await rest.ask(Note, `comment on #${number}`, route, { body })).html_url
    },
  }
}

function listOpen({ rest }: GiteaClient): Promise<Pull[]> {
  return rest.list(Pull, 'list pull requests', 'GET /pulls?state=open')
}

function toOpen({ number, head, base, title }: Pull): OpenPullRequest {
  return { number, branch: head.ref, head: head.sha, base: base.ref, title }
}
