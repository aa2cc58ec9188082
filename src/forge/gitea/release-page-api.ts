import * as v from 'valibot'
import { getFirstRetryDelayMs, sleep } from '../../context/timeouts-and-retries.ts'
import { computeOnce } from '../../primitives/concurrency-and-lazy-values.ts'
import type { ReleasePage, ReleasePageApi, ReleasePageFields } from '../forge-interface.ts'
import { type HttpMethodAndPath, StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import type { GiteaClient } from './client.ts'
import { attachGiteaAssets, GiteaAssetSchema } from './upload-assets.ts'

/** Gitea takes up to two seconds to process a pushed tag, so we wait this long before we create a draft release. */
const TAG_PROCESSING_WAIT_MULTIPLIER = 3
const DRAFT_POLL_INTERVAL_MS = 200
const MAX_DRAFT_POLLS = 50

const ReleaseSchema = v.pipe(
  v.object({
    id: v.number(),
    tag_name: v.string(),
    name: StringOrEmpty,
    body: StringOrEmpty,
    draft: v.nullish(v.boolean(), false),
    prerelease: v.nullish(v.boolean(), false),
    html_url: StringOrEmpty,
    target_commitish: StringOrEmpty,
    assets: v.nullish(v.array(GiteaAssetSchema), []),
  }),
  v.transform((release): ReleasePage & { target: string } => ({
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

export function createGiteaReleasePageApi(client: GiteaClient): ReleasePageApi {
  const { rest } = client
  const makeDraft = createDraftMakerThatUndoesAutoPublish(client)
  return {
    async findPublished(tag) {
      const route: HttpMethodAndPath = `GET /releases/tags/${encodeURIComponent(tag)}`
      const page = await rest.find(ReleaseSchema, `read the release at ${tag}`, route)
      return page?.isDraft ? undefined : page
    },
    async drafts() {
      const pages = await rest.list(ReleaseSchema, 'list releases', 'GET /releases?draft=true')
      return pages.filter(({ isDraft }) => isDraft)
    },
    latest: () => rest.find(ReleaseSchema, 'read the latest release', 'GET /releases/latest'),
    async create({ tag, ...fields }) {
      const action = `create the release at ${tag}`
      const json = { tag_name: tag, ...toReleaseRequestBody(fields) }
      return fields.isDraft ? makeDraft(action, json) : rest.requestJson(ReleaseSchema, action, 'POST /releases', json)
    },
    update({ id, tag }, fields) {
      const action = `update the release at ${tag}`
      return rest.requestJson(ReleaseSchema, action, `PATCH /releases/${id}`, toReleaseRequestBody(fields))
    },
    async delete({ id, tag }) {
      await rest.send(`delete the release at ${tag}`, `DELETE /releases/${id}`)
    },
    attach: (page, paths) => attachGiteaAssets(client, page, paths),
  }
}

/** Gitea processes a pushed tag some seconds late, and then publishes any draft at that tag, which we must undo. */
function createDraftMakerThatUndoesAutoPublish({
  context,
  rest,
}: GiteaClient): (action: string, json: object) => Promise<ReleasePage> {
  const pause = computeOnce(() => sleep(context, TAG_PROCESSING_WAIT_MULTIPLIER * getFirstRetryDelayMs(context)))
  return async (action, json) => {
    await pause()
    const made = await rest.requestJson(ReleaseSchema, action, 'POST /releases', json)
    // A new draft has a target commit only if Gitea has yet to process its tag. Without one, it will stay a draft.
    if (!made.target) return made
    for (let polls = 0; polls < MAX_DRAFT_POLLS; polls++) {
      await sleep(context, DRAFT_POLL_INTERVAL_MS)
      if ((await rest.requestJson(ReleaseSchema, action, `GET /releases/${made.id}`)).isDraft) continue
      return rest.requestJson(ReleaseSchema, action, `PATCH /releases/${made.id}`, { draft: true })
    }
    return made
  }
}

/** We leave the tag out of an update: Gitea has a hidden release for each pushed tag, and answers 500 to a second. */
function toReleaseRequestBody({ title, body, isDraft, isPrerelease }: ReleasePageFields): object {
  return { name: title, body, draft: isDraft, prerelease: isPrerelease }
}
