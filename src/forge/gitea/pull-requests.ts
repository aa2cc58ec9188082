import * as v from 'valibot'
import { statusOf } from '../failure.ts'
import type { Forge, OpenPullRequest, PullRequests } from '../forge.ts'
import { text } from '../rest.ts'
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
      const pull = await rest.find(Pull, { action: `read pull request #${number}`, route: `GET /pulls/${number}` })
      return pull?.state === 'closed'
    },
    async mergedSince(date) {
      const call = { action: 'list merged pull requests', route: 'GET /pulls?state=closed&sort=recentupdate' } as const
      const isEnough = (all: Pull[]): boolean =>
        all.length >= MOST_CLOSED || new Date(all.at(-1)?.updated_at ?? 0) < date
      return (await rest.list(Pull, call, isEnough)).flatMap(({ number, merge_commit_sha, body }) =>
        merge_commit_sha ? { number, commit: merge_commit_sha, description: body } : [],
      )
    },
    async comments(number) {
      // This list has no pages.
      const call = { action: `list the comments on #${number}`, route: `GET /issues/${number}/comments` } as const
      const notes = await rest.ask(v.array(Note), call).catch(async (error: unknown) => {
        // A number that no issue has gives a bare 500 here, and a 404 there, which is not tried again.
        if (statusOf(error) === 500) await rest.send({ ...call, route: `GET /issues/${number}` })
        throw error
      })
      return notes.map(({ id, body, html_url }) => ({ id, body, url: html_url }))
    },
    async writeComment(number, body, existing) {
      const route = existing
        ? (`PATCH /issues/comments/${existing.id}` as const)
        : (`POST /issues/${number}/comments` as const)
      return (await rest.ask(Note, { action: `comment on #${number}`, route, json: { body } })).html_url
    },
  }
}

function listOpen({ rest }: GiteaClient): Promise<Pull[]> {
  return rest.list(Pull, { action: 'list pull requests', route: 'GET /pulls?state=open' })
}

function toOpen({ number, head, base, title }: Pull): OpenPullRequest {
  return { number, branch: head.ref, head: head.sha, base: base.ref, title }
}
