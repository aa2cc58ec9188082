import type { RestEndpointMethodTypes } from '@octokit/rest'
import type { ReleasePage, ReleasePageApi, ReleasePageFields } from '../forge-interface.ts'
import type { GitHubClient } from './client-and-write-throttle.ts'
import { attachGitHubAssets } from './upload-assets.ts'

type GitHubRelease = RestEndpointMethodTypes['repos']['getRelease']['response']['data']

export function createGitHubReleasePageApi(client: GitHubClient): ReleasePageApi {
  const listReleases = (maxRequests = Number.POSITIVE_INFINITY): AsyncGenerator<GitHubRelease[]> =>
    client.paginate('list releases', maxRequests, (octokit, query) => octokit.repos.listReleases(query))
  return {
    async findPublished(tag) {
      const found = await client.find(`read the release at ${tag}`, (octokit, repository) =>
        octokit.repos.getReleaseByTag({ ...repository, tag }),
      )
      return found && toReleasePage(found)
    },
    // Drafts are among the newest releases, so we stop at the first response that has none.
    async drafts() {
      const drafts: ReleasePage[] = []
      for await (const releases of listReleases()) {
        const found = releases.filter(({ draft }) => draft)
        if (found.length === 0) break
        drafts.push(...found.map(toReleasePage))
      }
      return drafts
    },
    async findAmongAll(tags, maxRequests) {
      const found = new Map<string, ReleasePage>()
      for await (const releases of listReleases(tags.size > 0 ? maxRequests : 0)) {
        for (const page of releases.map(toReleasePage))
          if (!page.isDraft && tags.has(page.tag)) found.set(page.tag, page)
        if (found.size === tags.size) break
      }
      return found
    },
    async latest() {
      const found = await client.find('read the latest release', (octokit, at) => octokit.repos.getLatestRelease(at))
      return found && toReleasePage(found)
    },
    async create(fields) {
      const made = await client.write(`create the release at ${fields.tag}`, (octokit, repository) =>
        octokit.repos.createRelease({ ...repository, ...toReleaseRequestBody(fields), tag_name: fields.tag }),
      )
      return toReleasePage(made)
    },
    async update({ id, tag }, fields) {
      // We send the tag with every update, since GitHub clears a draft's tag otherwise.
      const request = { release_id: Number(id), ...toReleaseRequestBody({ tag, ...fields }) }
      // An edit of the text alone must not change which release page is the latest.
      const isEdit = fields.isLatest === undefined && fields.isPrerelease === undefined
      const updated = await client.write(`update the release at ${tag}`, (octokit, repository) =>
        octokit.repos.updateRelease({ ...repository, ...request, ...(isEdit && { make_latest: undefined }) }),
      )
      return toReleasePage(updated)
    },
    async delete({ id, tag }) {
      await client.write(`delete the release at ${tag}`, (octokit, repository) =>
        octokit.repos.deleteRelease({ ...repository, release_id: Number(id) }),
      )
    },
    attach: (page, paths) => attachGitHubAssets(client, page, paths),
  }
}

function toReleasePage(release: GitHubRelease): ReleasePage {
  return {
    id: release.id,
    tag: release.tag_name,
    title: release.name ?? '',
    body: release.body ?? '',
    isDraft: release.draft,
    isPrerelease: release.prerelease,
    isImmutable: !!release.immutable,
    url: release.html_url,
    uploadUrl: release.upload_url?.replace(/\{.*/, ''),
    assetCount: release.assets?.filter(({ state }) => state === 'uploaded').length ?? 0,
  }
}

// A release request never names a commit: GITHUB_TOKEN may not name one whose workflows differ from the default
// branch's.
function toReleaseRequestBody({ tag, title, body, isDraft, isPrerelease, isLatest }: ReleasePageFields) {
  // We set make_latest even when it is false, since GitHub takes a missing one for "true".
  return {
    tag_name: tag,
    name: title,
    body,
    draft: isDraft,
    prerelease: isPrerelease,
    make_latest: isLatest ? 'true' : 'false',
  } as const
}
