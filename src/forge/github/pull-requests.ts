import type { Forge, MergedPullRequest, OpenPullRequest, PullRequestApi } from '../forge-interface.ts'
import { GitHubClient } from './client-and-write-throttle.ts'
import { createGitHubCommentApi } from './comment-api.ts'
import type { GitHubLocation } from './server-and-token.ts'

const MAX_LIST_REQUESTS = 10

export function createGitHubPullRequestApi(
  client: GitHubClient,
  createForge: (location: GitHubLocation) => Forge,
): PullRequestApi {
  // GitHub ignores a `head` filter that it cannot use, as with an owner's old name, so we check the branch too.
  const findFromBranch = async (base: GitHubClient, branch: string): Promise<OpenPullRequest | undefined> =>
    (await listOpenPullRequests(base, `${client.location.owner}:${branch}`)).find((pull) => pull.branch === branch)
  return {
    ...createGitHubCommentApi(client),
    noun: 'pull request',
    headRef: (number) => `refs/pull/${number}/head`,
    findOpenByBranch: (branch) => findFromBranch(client, branch),
    async findOpenInParent(branch) {
      const { context, parent } = client
      const found = parent && (await findFromBranch(new GitHubClient(context, parent), branch))
      return parent && found && { ...found, forge: createForge(parent) }
    },
    listOpen: () => listOpenPullRequests(client),
    async isClosed(number) {
      const found = await client.find(`read pull request #${number}`, (octokit, repository) =>
        octokit.pulls.get({ ...repository, pull_number: number }),
      )
      return found?.state === 'closed'
    },
    async listMergedSince(date) {
      const merged: MergedPullRequest[] = []
      const pages = client.paginate('list merged pull requests', MAX_LIST_REQUESTS, (octokit, query) =>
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
