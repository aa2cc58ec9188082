import type { Forge, MergedPullRequest, OpenPullRequest, PullRequests } from '../forge.ts'
import { GitHubClient } from './client.ts'
import type { Location } from './server-and-token.ts'
import { threadsOn } from './threads.ts'

const MAX_LIST_REQUESTS = 10

export function pullRequestsOn(client: GitHubClient, createForge: (location: Location) => Forge): PullRequests {
  // GitHub ignores a `head` filter that it cannot use, such as one with the owner's old name. So we check the branch
  // too.
  const fromBranch = async (base: GitHubClient, branch: string): Promise<OpenPullRequest | undefined> =>
    (await listOpenPullRequests(base, `${client.location.owner}:${branch}`)).find((pull) => pull.branch === branch)
  return {
    ...threadsOn(client),
    noun: 'pull request',
    headRef: (number) => `refs/pull/${number}/head`,
    fromBranch: (branch) => fromBranch(client, branch),
    async sentUpstream(branch) {
      const { context, parent } = client
      const sent = parent && (await fromBranch(new GitHubClient(context, parent), branch))
      return parent && sent && { ...sent, forge: createForge(parent) }
    },
    allOpen: () => listOpenPullRequests(client),
    async isClosed(number) {
      const found = await client.find(`read pull request #${number}`, (octokit, repository) =>
        octokit.pulls.get({ ...repository, pull_number: number }),
      )
      return found?.state === 'closed'
    },
    async mergedSince(date) {
      const merged: MergedPullRequest[] = []
      const pages = client.pages('list merged pull requests', MAX_LIST_REQUESTS, (octokit, query) =>
        octokit.pulls.list({ ...query, state: 'closed', sort: 'updated', direction: 'desc' }),
      )
      for await (const pulls of pages) {
        for (const { number, merged_at, merge_commit_sha, body } of pulls)
          if (merged_at && merge_commit_sha) merged.push({ number, commit: merge_commit_sha, description: body ?? '' })
        if (new Date(pulls.at(-1)?.updated_at ?? 0) < date) break
      }
      return merged
    },
  }
}

/** If `head` is given, as `owner:branch`, lists only the pull requests from that branch. */
async function listOpenPullRequests(client: GitHubClient, head?: string): Promise<OpenPullRequest[]> {
  const pulls = await client.list('list pull requests', (octokit, query) =>
    octokit.paginate(octokit.pulls.list, { ...query, state: 'open', ...(head && { head }) }),
  )
  return pulls.map(({ number, head, base, title }) => ({
    number,
    branch: head.ref,
    head: head.sha,
    base: base?.ref,
    source: head.repo?.full_name,
    title,
  }))
}
