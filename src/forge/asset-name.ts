import { basename } from 'node:path'

/** Replaces the characters that GitHub would replace on upload, so that we can find the asset by name afterwards. */
export function toAssetName(path: string): string {
  return basename(path)
    .replace(/[^\w.@+-]+/g, '.')
    .replace(/^\./, 'default.')
    .replace(/\.$/, '')
}
