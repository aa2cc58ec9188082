// On GitLab, a release's assets are only links. We store the files in the project's generic package registry.

import { readFile } from 'node:fs/promises'
import * as v from 'valibot'
import type { PendingAssetStore } from '../forge-interface.ts'
import { getForgeFailureHttpStatus } from '../http-errors-and-rate-limits.ts'
import { toAssetName } from '../sanitize-asset-name.ts'
import { type GitLabClient, toGitLabProjectApiUrl } from './client.ts'

const GENERIC_PACKAGE_NAME_FOR_ASSETS = 'release-assets'
/** The list of a release's assets is uploaded last, so its presence means that they are all there. */
const GENERIC_PACKAGE_NAME_FOR_ASSET_LISTS = 'release-asset-lists'
const AssetNamesSchema = v.array(v.string())

export function createGitLabPendingAssetStore(client: GitLabClient): PendingAssetStore {
  const toListPath = (tag: string, commit: string): string =>
    toGenericPackageApiPath(GENERIC_PACKAGE_NAME_FOR_ASSET_LISTS, tag, `${commit}.json`)
  return {
    async put(tag, commit, paths) {
      const names: string[] = []
      for (const path of paths) names.push(await uploadGitLabAsset(client, tag, path))
      const list = Buffer.from(JSON.stringify(names))
      await uploadToGenericPackageRegistry(client, `list the assets of ${tag}`, toListPath(tag, commit), list)
    },
    listNames: (tag, commit) =>
      client.rest.find(AssetNamesSchema, `find the assets of ${tag}`, `GET ${toListPath(tag, commit)}`),
  }
}

/**
 * Builds a stored file's API path, replacing what GitLab forbids: @ and / in a version, and @ at a file name's ends.
 */
function toGenericPackageApiPath(packageName: string, tag: string, file: string): string {
  const version = tag.replace(/^@/, '').replace(/[^\w.-]/g, '+')
  return `/packages/generic/${[packageName, version, file.replace(/^@|@$/g, '_')].map(encodeURIComponent).join('/')}`
}

export function getGitLabAssetUrl(client: GitLabClient, tag: string, name: string): string {
  return (
    toGitLabProjectApiUrl(client.publicAddress) + toGenericPackageApiPath(GENERIC_PACKAGE_NAME_FOR_ASSETS, tag, name)
  )
}

/** Uploads a release's file to GitLab's package registry, and returns the name that it was stored under. */
export async function uploadGitLabAsset(client: GitLabClient, tag: string, path: string): Promise<string> {
  const name = toAssetName(path)
  await uploadToGenericPackageRegistry(
    client,
    `upload ${name}`,
    toGenericPackageApiPath(GENERIC_PACKAGE_NAME_FOR_ASSETS, tag, name),
    await readFile(path),
  )
  return name
}

/** Uploads a file, which supersedes any of the same name. If the project forbids that, we accept an identical file. */
async function uploadToGenericPackageRegistry(
  { rest }: GitLabClient,
  action: string,
  path: string,
  bytes: Buffer,
): Promise<void> {
  try {
    await rest.send(action, `PUT ${path}`, bytes)
  } catch (error) {
    const old =
      getForgeFailureHttpStatus(error) === 400 && (await rest.send(action, `GET ${path}`).catch(() => undefined))
    if (!old || !bytes.equals(Buffer.from(await old.arrayBuffer()))) throw error
  }
}
