// The addresses that a browser or an install script fetches assets from. As on GitHub, each is a redirect.

import { serveRawFile } from '../forge/raw-files.ts'
import type { Answer } from '../http.ts'
import { draftReleasesWithoutTags } from './repository.ts'
import { type Call, found, Refusal, webUrl } from './route.ts'
import { latestRelease, publishedRelease } from './state.ts'

/** `path` is what follows the repository's name. */
export async function serveDownload(call: Call, path: string): Promise<Answer> {
  const { state } = call
  if (state.private) throw new Refusal(404, 'Not Found')
  if (path.startsWith('/raw/')) return redirect(webUrl(call, path.replace('/raw/', '/content/')))
  if (path.startsWith('/content/')) return serveRawFile(call.repository, path.slice('/content/'.length))
  await draftReleasesWithoutTags(state, call.repository)

  const nameInLatest = /^\/releases\/latest\/download\/([^/]+)$/.exec(path)?.[1]
  if (nameInLatest) {
    const tag = encodeURIComponent(found(latestRelease(state)).tag_name)
    return redirect(webUrl(call, `/releases/download/${tag}/${nameInLatest}`))
  }

  const route = /^\/releases\/(download|storage)\/(.+)\/([^/]+)$/.exec(decodeURIComponent(path)) ?? undefined
  const [, place, tag = '', name] = found(route)
  const { assets } = found(publishedRelease(state, tag))
  const asset = found(assets.find((asset) => asset.name === name && asset.state === 'uploaded'))

  if (place === 'download') return redirect(webUrl(call, path.replace('/download/', '/storage/')))
  return { status: 200, headers: { 'content-type': 'application/octet-stream' }, body: asset.bytes }
}

function redirect(location: string): Answer {
  return { status: 302, headers: { location } }
}
