import type { Forge, MergedPullRequest, OpenPullRequest, PullRequests } from '../forge.ts'
import { GitHubClient } from './client.ts'
import type { Location } from './server-and-token.ts'
import { threadsOn } from './threads.ts'

export function pullRequestsOn(client: GitHubClient, forgeAt: (location: Location) => Forge): PullRequests {
  // The filter needs the owner's current name, and GitHub ignores one that it cannot use.
  const fromBranch = async (base: GitHubClient, branch: string): Promise<OpenPullRequest | undefined> =>
    (await listOpen(base, `${client.location.owner}:${branch}`)).find((pull) => pull.branch === branch)
  return {
    ...threadsOn(client),
    noun: 'pull request',
    headRef: (number) => `refs/pull/${number}/head`,
    fromBranch: (branch) => fromBranch(client, branch),
    async sentUpstream(branch) {
      const { context, parent } = client
      const sent = parent && (await fromBranch(new GitHubClient(context, parent), branch))
      return parent && sent && { ...sent, forge: forgeAt(parent) }
    },
    allOpen: () => listOpen(client),
    isClosed: (number) => isClosed(client, number),
    mergedSince: (date) => listMerged(client, date),
  }
}

/** With `head`, as `owner:branch`, only the pull requests from that branch. */
async function listOpen(client: GitHubClient, head?: string): Promise<OpenPullRequest[]> {
  const pulls = await client.read('list pull requests', (octokit, repository) =>
    octokit.paginate(octokit.pulls.list, { ...repository, state: 'open', per_page: 100, ...(head && { head }) }),
  )
  return pulls.map(({ number, head, base, title }) => ({
    number,
    branch: head.ref,
    head: head.sha,
    base: base?.ref,
    title,
  }))
}

async function isClosed(client: GitHubClient, number: number): Promise<boolean> {
  const found = await client.find(`read pull request #${number}`, (octokit, repository) =>
    octokit.pulls.get({ ...repository, pull_number: number }),
  )
  return found?.data.state === 'closed'
}

async function listMerged(client: GitHubClient, since: Date): Promise<MergedPullRequest[]> {
  const merged: MergedPullRequest[] = []
  for (let page = 1; page <= 10; page++) {
    const { data } = await client.read('list merged pull requests', (octokit, repository) =>
      octokit.pulls.list({ ...repository, state: 'closed', sort: 'updated', direction: 'desc', per_page: 100, page }),
    )
    for (const { number, merged_at, merge_commit_sha, body } of data)
      if (merged_at && merge_commit_sha) merged.push({ number, commit: merge_commit_sha, description: body ?? '' })
    if (data.length < 100 || new Date(data.at(-1)?.updated_at ?? 0) < since) break
  }
  return merged
}
