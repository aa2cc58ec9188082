import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import type { RestEndpointMethodTypes } from '@octokit/rest'
import { toAssetName } from '../asset-name.ts'
import type { ReleasePage, ReleasePageApi, ReleasePageFields } from '../forge.ts'
import type { GitHubClient } from './client.ts'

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
        octokit.repos.createRelease({ ...repository, ...toReleaseRequest(fields), tag_name: fields.tag }),
      )
      return toReleasePage(made)
    },
    async update({ id, tag }, fields) {
      // GitHub clears a draft's tag if an update does not repeat it.
      const request = { release_id: Number(id), ...toReleaseRequest({ tag, ...fields }) }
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
    attach: (page, paths) => attachAssets(client, page, paths),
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

// We never send a target commit, since GITHUB_TOKEN may not name one whose workflows differ from the default branch's.
function toReleaseRequest({ tag, title, body, isDraft, isPrerelease, isLatest }: ReleasePageFields) {
  // GitHub takes a missing make_latest for "true".
  return {
    tag_name: tag,
    name: title,
    body,
    draft: isDraft,
    prerelease: isPrerelease,
    make_latest: isLatest ? 'true' : 'false',
  } as const
}

async function attachAssets(client: GitHubClient, page: ReleasePage, paths: readonly string[]): Promise<boolean> {
  if (paths.length === 0 || page.isImmutable) return false
  const attached = await client.list(`list the assets of ${page.tag}`, (octokit, query) =>
    octokit.paginate(octokit.repos.listReleaseAssets, { ...query, release_id: Number(page.id) }),
  )
  let hasUploaded = false
  for (const path of paths) {
    const name = toAssetName(path)
    const bytes = await readFile(path)
    const old = attached.find((asset) => asset.name === name)
    const isSame = old?.digest === `sha256:${createHash('sha256').update(bytes).digest('hex')}`
    // An upload that broke off leaves an asset in the state "starter", which we replace.
    if (old?.state === 'uploaded' && (isSame || !page.isDraft)) continue
    if (old) {
      await client.write(`replace ${name}`, (octokit, repository) =>
        octokit.repos.deleteReleaseAsset({ ...repository, asset_id: old.id }),
      )
    }
    const headers = { 'content-type': 'application/octet-stream' }
    await client.write(`attach ${name}`, (octokit) =>
      octokit.request(`POST ${page.uploadUrl}{?name}`, { name, headers, data: bytes }),
    )
    hasUploaded = true
  }
  return hasUploaded
}
