import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { npmErrorOf, npmFailure } from './errors.ts'
import type { Npm, Registry } from './npm.ts'

/** Fetches a version's tarball into an empty folder, and gives its path. npm checks it against the registry's hash. */
export async function download(npm: Npm, { name, flags }: Registry, version: string, folder: string): Promise<string> {
  const ran = await npm.call(['pack', `${name}@${version}`, `--pack-destination=${folder}`, ...flags], {
    isTransfer: true,
  })
  const [file] = readdirSync(folder)
  if (!ran.ok || !file) throw npmFailure(`download ${name}@${version}`, npmErrorOf(ran))
  return join(folder, file)
}
