import { readFile } from 'node:fs/promises'
import * as v from 'valibot'
import { assetName } from '../asset-name.ts'
import type { Page, PageFields, Pages } from '../forge.ts'
import type { GiteaClient } from './client.ts'
import { draftMakerOn } from './drafts.ts'
import { Asset, Release } from './release.ts'

export function pagesOn(client: GiteaClient): Pages {
  const { rest } = client
  const makeDraft = draftMakerOn(client)
  return {
    async published(tag) {
      const page = await rest.find(
        Release,
        `read the release at ${tag}`,
        `GET /releases/tags/${encodeURIComponent(tag)}`,
      )
      return page?.isDraft ? undefined : page
    },
    async drafts() {
      return (await rest.list(Release, 'list releases', 'GET /releases?draft=true')).filter(({ isDraft }) => isDraft)
    },
    latest: () => rest.find(Release, 'read the latest release', 'GET /releases/latest'),
    async create({ tag, ...fields }) {
      const [action, json] = [`create the release at ${tag}`, { tag_name: tag, ...toRequest(fields) }]
      return fields.isDraft ? makeDraft(action, json) : rest.ask(Release, action, 'POST /releases', json)
    },
    update: ({ id, tag }, fields) =>
      rest.ask(Release, `update the release at ${tag}`, `PATCH /releases/${id}`, toRequest(fields)),
    async delete({ id, tag }) {
      await rest.send(`delete the release at ${tag}`, `DELETE /releases/${id}`)
    },
    attach: (page, paths) => attachAssets(client, page, paths),
  }
}

/** The tag is never changed: every pushed tag has a hidden release, and a second one under its name gives 500. */
function toRequest({ title, body, isDraft, isPrerelease }: PageFields): object {
  return { name: title, body, draft: isDraft, prerelease: isPrerelease }
}

/** An asset has no hash here, so all of a draft's are replaced. */
async function attachAssets({ rest }: GiteaClient, page: Page, paths: readonly string[]): Promise<boolean> {
  if (paths.length === 0) return false
  const assets = `/releases/${page.id}/assets`
  const attached = await rest.ask(v.array(Asset), `list the assets of ${page.tag}`, `GET ${assets}`)
  let hasUploaded = false
  for (const path of paths) {
    const name = assetName(path)
    // The server would take a second asset of the same name.
    const olds = attached.filter((asset) => asset.name === name)
    if (olds.length > 0 && !page.isDraft) continue
    for (const { id } of olds) await rest.send(`replace ${name}`, `DELETE ${assets}/${id}`)
    const form = new FormData()
    form.set('attachment', new Blob([await readFile(path)]), name)
    await rest.send(`attach ${name}`, `POST ${assets}?name=${encodeURIComponent(name)}`, form)
    hasUploaded = true
  }
  return hasUploaded
}
