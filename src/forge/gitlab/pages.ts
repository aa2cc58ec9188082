// A release on GitLab has no flags. The latest is the one with the latest `released_at`, so dates stand in for them.

import * as v from 'valibot'
import { assetName } from '../asset-name.ts'
import type { Page, PageFields, Pages } from '../forge.ts'
import { text } from '../rest.ts'
import type { GitLabClient } from './client.ts'
import { assetUrl, shelfOn, upload } from './shelf.ts'

/** Before any stable. */
const PREVIEW_DATE = Date.UTC(2000, 0)
const SECOND_MS = 1000

const Release = v.object({
  tag_name: v.string(),
  name: text,
  description: text,
  released_at: text,
  assets: v.nullish(v.object({ links: v.nullish(v.array(v.object({ name: v.string() }))) })),
})
type Release = v.InferOutput<typeof Release>

export function pagesOn(client: GitLabClient): Pages {
  const { rest } = client
  const pathOf = (tag: string): string => `/releases/${encodeURIComponent(tag)}`
  const toPage = ({ tag_name: tag, name, description, assets }: Release): Page => ({
    id: tag,
    tag,
    title: name,
    body: description,
    isDraft: false,
    isImmutable: false,
    url: client.pagesUrl + pathOf(tag),
    assetCount: assets?.links?.length ?? 0,
  })
  const read = (tag: string): Promise<Release | undefined> =>
    rest.find(Release, `read the release at ${tag}`, `GET ${pathOf(tag)}`)
  const linkTo = (tag: string, name: string): object => ({
    name,
    url: assetUrl(client, tag, name),
    direct_asset_path: `/${name.replace(/[^\w.-]/g, '-')}`,
  })

  return {
    shelf: shelfOn(client),
    published: (tag) => read(tag).then((release) => release && toPage(release)),
    drafts: async () => [],
    latest: () => latestRelease(client).then((release) => release && toPage(release)),
    async create({ tag, title, body, assets = [], isPrerelease, isLatest }) {
      const json = {
        tag_name: tag,
        name: title,
        description: body,
        released_at: isLatest ? undefined : await dateFor(client, { isPrerelease, isLatest: false }),
        assets: { links: assets.map((name) => linkTo(tag, name)) },
      }
      return toPage(await rest.ask(Release, `create the release at ${tag}`, 'POST /releases', json))
    },
    async update({ tag }, fields) {
      const json = { name: fields.title, description: fields.body, released_at: await dateFor(client, fields) }
      return toPage(await rest.ask(Release, `update the release at ${tag}`, `PUT ${pathOf(tag)}`, json))
    },
    async delete({ tag }) {
      await rest.send(`delete the release at ${tag}`, `DELETE ${pathOf(tag)}`)
    },
    async attach({ tag }, paths) {
      const linked = paths.length > 0 ? ((await read(tag))?.assets?.links ?? []) : []
      const missing = paths.filter((path) => !linked.some(({ name }) => name === assetName(path)))
      for (const path of missing) {
        const name = await upload(client, tag, path)
        await rest.send(`attach ${name}`, `POST ${pathOf(tag)}/assets/links`, linkTo(tag, name))
      }
      return missing.length > 0
    },
  }
}

async function latestRelease({ rest }: GitLabClient): Promise<Release | undefined> {
  const route = 'GET /releases?order_by=released_at&sort=desc&per_page=1'
  return (await rest.ask(v.array(Release), 'read the latest release', route))[0]
}

/** A date just after the latest stable's, or just before it. Nothing leaves the page's own, or gives it today's. */
async function dateFor(client: GitLabClient, { isPrerelease, isLatest }: PageFields): Promise<string | undefined> {
  if (isPrerelease) return new Date(PREVIEW_DATE).toISOString()
  const latest = isLatest === undefined ? 0 : Date.parse((await latestRelease(client))?.released_at ?? '')
  return latest > PREVIEW_DATE ? new Date(latest + (isLatest ? SECOND_MS : -SECOND_MS)).toISOString() : undefined
}
