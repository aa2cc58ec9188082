import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import type { ReleasePage } from '../forge-interface.ts'
import { toAssetName } from '../sanitize-asset-name.ts'
import type { GitHubClient } from './client-and-write-throttle.ts'

export async function attachGitHubAssets(
  client: GitHubClient,
  page: ReleasePage,
  paths: readonly string[],
): Promise<boolean> {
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
