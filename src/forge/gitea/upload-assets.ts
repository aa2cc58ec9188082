import { readFile } from 'node:fs/promises'
import * as v from 'valibot'
import type { ReleasePage } from '../forge-interface.ts'
import { toAssetName } from '../sanitize-asset-name.ts'
import type { GiteaClient } from './client.ts'

export const GiteaAssetSchema = v.object({ id: v.number(), name: v.string() })

/** Gitea gives no hash of an asset, so on a draft we replace every asset that is already there. */
export async function attachGiteaAssets(
  { rest }: GiteaClient,
  page: ReleasePage,
  paths: readonly string[],
): Promise<boolean> {
  if (paths.length === 0) return false
  const assets = `/releases/${page.id}/assets`
  const attached = await rest.requestJson(v.array(GiteaAssetSchema), `list the assets of ${page.tag}`, `GET ${assets}`)
  let hasUploaded = false
  for (const path of paths) {
    const name = toAssetName(path)
    // Gitea accepts several assets with the same name, so there may be more than one to delete.
    const duplicates = attached.filter((asset) => asset.name === name)
    if (duplicates.length > 0 && !page.isDraft) continue
    for (const { id } of duplicates) await rest.send(`replace ${name}`, `DELETE ${assets}/${id}`)
    const form = new FormData()
    form.set('attachment', new Blob([await readFile(path)]), name)
    await rest.send(`attach ${name}`, `POST ${assets}?name=${encodeURIComponent(name)}`, form)
    hasUploaded = true
  }
  return hasUploaded
}
