import { basename } from 'node:path'

/** Names a file for a release page. We replace the characters that GitHub would, so that we can find it by name. */
export function toAssetName(path: string): string {
  return basename(path)
    .replace(/[^\w.@+-]+/g, '.')
    .replace(/^\./, 'default.')
    .replace(/\.$/, '')
}
