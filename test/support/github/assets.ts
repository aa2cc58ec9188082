import { createHash } from 'node:crypto'
import type { Answer } from '../http.ts'
import { apiUrl, type Call, found, invalid, paginate, Refusal, type Route, type Schemas, webUrl } from './route.ts'
import { type Asset, isImmutable, nextId, type Release } from './state.ts'

/** The schema knows no `starter` state, though GitHub's documentation of uploads does. */
export type AssetJson = Pick<Asset, 'state'> &
  Pick<Schemas['release-asset'], 'id' | 'name' | 'content_type' | 'size' | 'digest' | 'url' | 'browser_download_url'>

export const assetRoutes: Route[] = [
  ['GET', /^\/releases\/(\d+)\/assets$/, list],
  ['DELETE', /^\/releases\/assets\/(\d+)$/, remove],
]

/** Served at a release's `upload_url` alone, which is outside the rest of the API. */
export const uploadRoutes: Route[] = [['POST', /^\/releases\/(\d+)\/assets$/, upload]]

function releaseById({ state }: Call, id: string): Release {
  return found(state.releases.find((release) => release.id === Number(id)))
}

function list(call: Call, releaseId: string): Answer {
  const release = releaseById(call, releaseId)
  const assets = release.assets.map((asset) => assetJson(call, release, asset))
  return paginate(call, assets)
}

function upload(call: Call, releaseId: string): Answer {
  const { request, url, state } = call
  const release = releaseById(call, releaseId)
  const name = storedName(url.searchParams.get('name') ?? '')

  if (isImmutable(state, release)) throw new Refusal(422, 'Cannot upload assets to an immutable release.')
  if (!name) throw invalid('ReleaseAsset', 'name', 'missing_field')
  if (request.body.length === 0) throw invalid('ReleaseAsset', 'size', 'custom', 'size must be at least 1')
  if (release.assets.some((asset) => asset.name === name)) throw invalid('ReleaseAsset', 'name', 'already_exists')

  const content_type = request.headers['content-type'] ?? 'application/octet-stream'
  const asset: Asset = { id: nextId(state), name, state: 'uploaded', content_type, bytes: request.body }
  release.assets.push(asset)
  return { status: 201, body: assetJson(call, release, asset) }
}

function remove({ state }: Call, id: string): Answer {
  const isTarget = (asset: Asset): boolean => asset.id === Number(id)
  const release = found(state.releases.find(({ assets }) => assets.some(isTarget)))
  if (isImmutable(state, release)) throw new Refusal(422, 'Cannot delete asset from an immutable release.')
  release.assets.splice(release.assets.findIndex(isTarget), 1)
  return { status: 204 }
}

/** GitHub turns special characters into dots, so an asset may not have the name that it was uploaded with. */
function storedName(name: string): string {
  return name.replace(/[^\w@+-]+/g, '.').replace(/^\.|\.$/g, '')
}

export function assetJson(call: Call, release: Release, { bytes, ...asset }: Asset): AssetJson {
  return {
    ...asset,
    size: bytes.length,
    digest: asset.state === 'uploaded' ? `sha256:${createHash('sha256').update(bytes).digest('hex')}` : null,
    url: apiUrl(call, `/releases/assets/${asset.id}`),
    browser_download_url: webUrl(call, `/releases/download/${encodeURIComponent(release.tag_name)}/${asset.name}`),
  }
}
