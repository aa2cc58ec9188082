import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Ran } from '../system/process.ts'
import { npmErrorOf, npmFailure } from './errors.ts'
import type { Npm, Registry } from './npm.ts'

/** Fetches a version's tarball into an empty folder, and gives its path. npm checks it against the registry's hash. */
export async function download(npm: Npm, { name, flags }: Registry, version: string, folder: string): Promise<string> {
  const args = ['pack', `${name}@${version}`, `--pack-destination=${folder}`, ...flags]
  return downloaded(`${name}@${version}`, await npm.call(args, { isTransfer: true }), folder)
}

/** The path of what a download has left in its folder. */
export function downloaded(what: string, ran: Ran, folder: string): string {
  const [file] = readdirSync(folder)
  if (!ran.ok || !file) throw npmFailure(`download ${what}`, npmErrorOf(ran))
  return join(folder, file)
}
