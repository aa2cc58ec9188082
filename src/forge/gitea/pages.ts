import { readFile } from 'node:fs/promises'
import * as v from 'valibot'
import { firstDelayMs, sleep } from '../../context/retry.ts'
import { once } from '../../primitives/tasks.ts'
import { assetName } from '../asset-name.ts'
import type { Page, PageFields, Pages } from '../forge.ts'
import { text } from '../rest.ts'
import type { GiteaClient } from './client.ts'

/** Its queue rests for up to two seconds. */
const PAUSE_FACTOR = 3
const LOOK_EVERY_MS = 200
const MOST_LOOKS = 50

const Asset = v.object({ id: v.number(), name: v.string() })
const Release = v.pipe(
  v.object({
    id: v.number(),
    tag_name: v.string(),
    name: text,
    body: text,
    draft: v.nullish(v.boolean(), false),
    prerelease: v.nullish(v.boolean(), false),
    html_url: text,
    target_commitish: text,
    assets: v.nullish(v.array(Asset), []),
  }),
  v.transform((release): Page & { target: string } => ({
    id: release.id,
    tag: release.tag_name,
    title: release.name,
    body: release.body,
    isDraft: release.draft,
    isPrerelease: release.prerelease,
    isImmutable: false,
    url: release.html_url,
    assetCount: release.assets.length,
    target: release.target_commitish,
  })),
)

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

/** Gives a function that creates a draft, and sees to it that it stays one. */
function draftMakerOn({ context, rest }: GiteaClient): (action: string, json: object) => Promise<Page> {
  const pause = once(() => sleep(context, PAUSE_FACTOR * firstDelayMs(context)))
  return async (action, json) => {
    await pause()
    const made = await rest.ask(Release, action, 'POST /releases', json)
    // The server fills in a target only for a tag that it has not noticed yet.
    if (!made.target) return made
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      await sleep(context, LOOK_EVERY_MS)
      if ((await rest.ask(Release, action, `GET /releases/${made.id}`)).isDraft) continue
      return rest.ask(Release, action, `PATCH /releases/${made.id}`, { draft: true })
    }
    return made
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
