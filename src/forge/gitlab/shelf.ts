// A release's assets are links, to files in the project's generic package registry.

import { readFile } from 'node:fs/promises'
import * as v from 'valibot'
import { assetName } from '../asset-name.ts'
import { statusOf } from '../failure.ts'
import type { Shelf } from '../forge.ts'
import { apiUrlOf, type GitLabClient } from './client.ts'

const ASSETS = 'release-assets'
/** A list is uploaded after its assets, and so says that they are all there. */
const LISTS = 'release-asset-lists'
const Names = v.array(v.string())

export function shelfOn(client: GitLabClient): Shelf {
  const listOf = (tag: string, commit: string): string => pathOf(LISTS, tag, `${commit}.json`)
  return {
    async put(tag, commit, paths) {
      const names: string[] = []
      for (const path of paths) names.push(await upload(client, tag, path))
      await store(client, `list the assets of ${tag}`, listOf(tag, commit), Buffer.from(JSON.stringify(names)))
    },
    names: (tag, commit) => client.rest.find(Names, `find the assets of ${tag}`, `GET ${listOf(tag, commit)}`),
  }
}

/** A package's version may have neither @ nor /, and a file's name may not start or end with @. */
function pathOf(packageName: string, tag: string, file: string): string {
  const version = tag.replace(/^@/, '').replace(/[^\w.-]/g, '+')
  return `/packages/generic/${[packageName, version, file.replace(/^@|@$/g, '_')].map(encodeURIComponent).join('/')}`
}

export function assetUrl(client: GitLabClient, tag: string, name: string): string {
  return apiUrlOf(client.publicAddress) + pathOf(ASSETS, tag, name)
}

/** Gives the asset's name. */
export async function upload(client: GitLabClient, tag: string, path: string): Promise<string> {
  const name = assetName(path)
  await store(client, `upload ${name}`, pathOf(ASSETS, tag, name), await readFile(path))
  return name
}

/** Of two files with one name the newer is served. A group may refuse the second, which is fine if it is the same. */
async function store({ rest }: GitLabClient, action: string, path: string, bytes: Buffer): Promise<void> {
  try {
    await rest.send(action, `PUT ${path}`, bytes)
  } catch (error) {
    const old = statusOf(error) === 400 && (await rest.send(action, `GET ${path}`).catch(() => undefined))
    if (!old || !bytes.equals(Buffer.from(await old.arrayBuffer()))) throw error
  }
}
