// GitLab has no "latest" or "pre-release" flag. It shows the release with the newest `released_at` as the latest, so we
// set that date instead.

import * as v from 'valibot'
import type { ReleasePage, ReleasePageApi, ReleasePageFields } from '../forge-interface.ts'
import { StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import { toAssetName } from '../sanitize-asset-name.ts'
import type { GitLabClient } from './client.ts'
import { createGitLabPendingAssetStore, getGitLabAssetUrl, uploadGitLabAsset } from './upload-assets.ts'

/** Previews get a date before any stable's, so that they never outrank a stable as the latest. */
const BACKDATED_PREVIEW_TIMESTAMP = Date.UTC(2000, 0)
const SECOND_MS = 1000

const ReleaseSchema = v.object({
  tag_name: v.string(),
  name: StringOrEmpty,
  description: StringOrEmpty,
  released_at: StringOrEmpty,
  assets: v.nullish(v.object({ links: v.nullish(v.array(v.object({ name: v.string() }))) })),
})
type GitLabRelease = v.InferOutput<typeof ReleaseSchema>

export function createGitLabReleasePageApi(client: GitLabClient): ReleasePageApi {
  const { rest } = client
  const toReleasePath = (tag: string): string => `/releases/${encodeURIComponent(tag)}`
  const toPage = ({ tag_name: tag, name, description, assets }: GitLabRelease): ReleasePage => ({
    id: tag,
    tag,
    title: name,
    body: description,
    isDraft: false,
    isImmutable: false,
    url: client.pagesUrl + toReleasePath(tag),
    assetCount: assets?.links?.length ?? 0,
  })
  const read = (tag: string): Promise<GitLabRelease | undefined> =>
    rest.find(ReleaseSchema, `read the release at ${tag}`, `GET ${toReleasePath(tag)}`)
  const toAssetLink = (tag: string, name: string): object => ({
    name,
    url: getGitLabAssetUrl(client, tag, name),
    direct_asset_path: `/${name.replace(/[^\w.-]/g, '-')}`,
  })

  return {
    pendingAssets: createGitLabPendingAssetStore(client),
    findPublished: (tag) => read(tag).then((release) => release && toPage(release)),
    drafts: async () => [],
    latest: () => fetchLatestRelease(client).then((release) => release && toPage(release)),
    async create({ tag, title, body, assets = [], isPrerelease, isLatest }) {
      const json = {
        tag_name: tag,
        name: title,
        description: body,
        released_at: isLatest
          ? undefined
          : await chooseDateToControlLatestRelease(client, { isPrerelease, isLatest: false }),
        assets: { links: assets.map((name) => toAssetLink(tag, name)) },
      }
      return toPage(await rest.requestJson(ReleaseSchema, `create the release at ${tag}`, 'POST /releases', json))
    },
    async update({ tag }, fields) {
      const action = `update the release at ${tag}`
      const json = {
        name: fields.title,
        description: fields.body,
        released_at: await chooseDateToControlLatestRelease(client, fields),
      }
      return toPage(await rest.requestJson(ReleaseSchema, action, `PUT ${toReleasePath(tag)}`, json))
    },
    async delete({ tag }) {
      await rest.send(`delete the release at ${tag}`, `DELETE ${toReleasePath(tag)}`)
    },
    async attach({ tag }, paths) {
      const linked = paths.length > 0 ? ((await read(tag))?.assets?.links ?? []) : []
      const missing = paths.filter((path) => !linked.some(({ name }) => name === toAssetName(path)))
      for (const path of missing) {
        const name = await uploadGitLabAsset(client, tag, path)
        await rest.send(`attach ${name}`, `POST ${toReleasePath(tag)}/assets/links`, toAssetLink(tag, name))
      }
      return missing.length > 0
    },
  }
}

async function fetchLatestRelease({ rest }: GitLabClient): Promise<GitLabRelease | undefined> {
  const route = 'GET /releases?order_by=released_at&sort=desc&per_page=1'
  return (await rest.requestJson(v.array(ReleaseSchema), 'read the latest release', route))[0]
}

/**
 * Dates a stable's release page just after the latest one to make it the latest, or else just before it. If this
 * returns undefined, GitLab keeps the page's date, or gives a new page today's.
 */
async function chooseDateToControlLatestRelease(
  client: GitLabClient,
  { isPrerelease, isLatest }: ReleasePageFields,
): Promise<string | undefined> {
  if (isPrerelease) return new Date(BACKDATED_PREVIEW_TIMESTAMP).toISOString()
  const latest = isLatest === undefined ? 0 : Date.parse((await fetchLatestRelease(client))?.released_at ?? '')
  return latest > BACKDATED_PREVIEW_TIMESTAMP
    ? new Date(latest + (isLatest ? SECOND_MS : -SECOND_MS)).toISOString()
    : undefined
}
