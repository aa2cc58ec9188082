// Package managers pack the same folder differently. This file rewrites the tarball, so that it is the same with each.

import { createReadStream, createWriteStream, lstatSync, renameSync } from 'node:fs'
import { join, posix } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { createGunzip, createGzip } from 'node:zlib'
import { extract, pack } from 'tar-stream'
import { isObject, type JsonObject } from '../primitives/objects.ts'
import { listDeclaredEntryPoints } from '../tarball/declared-entry-points.ts'
import { applyPublishConfigOverrides, splitPublishConfigByApplicability } from '../tarball/publish-config-overrides.ts'
import { stripTarballTopFolder, type Tarball } from '../tarball/read.ts'

/** This function applies `publishConfig` overrides and restores executable bits. It returns true if `file` changed. */
export async function applyPublishConfigAndExecutableBits(
  file: string,
  tarball: Tarball,
  folder: string,
): Promise<boolean> {
  const { applicable } = splitPublishConfigByApplicability(tarball)
  const manifest =
    Object.keys(applicable).length > 0 ? applyPublishConfigOverrides(tarball.manifest, applicable) : undefined
  const { publishConfig } = tarball.manifest
  const executableFiles = isObject(publishConfig) ? publishConfig.executableFiles : []
  const named = listDeclaredEntryPoints({ bin: [applicable.bin, executableFiles] }).map(({ path }) =>
    posix.normalize(path),
  )
  const needsExecutableBit = (path: string): boolean =>
    named.includes(path) || ((lstatSync(join(folder, path), { throwIfNoEntry: false })?.mode ?? 0) & 0o100) !== 0
  const executables = tarball.files.flatMap(({ path, isExecutable }) =>
    !isExecutable && needsExecutableBit(path) ? path : [],
  )
  if (!manifest && executables.length === 0) return false
  await rewriteTarball(file, manifest, new Set(executables))
  return true
}

async function rewriteTarball(file: string, manifest: JsonObject | undefined, executables: Set<string>): Promise<void> {
  const reader = extract()
  const writer = pack()
  const copyEntries = async (): Promise<void> => {
    for await (const entry of reader) {
      const path = stripTarballTopFolder(entry.header.name)
      const header = { ...entry.header, ...(executables.has(path) && { mode: 0o755 }) }
      if (manifest && path === 'package.json') {
        entry.resume()
        writer.entry(header, `${JSON.stringify(manifest, null, 2)}\n`)
      } else if (header.type === 'file') await pipeline(entry, writer.entry(header))
      else {
        entry.resume()
        writer.entry(header)
      }
    }
    writer.finalize()
  }
  await Promise.all([
    pipeline(createReadStream(file), createGunzip(), reader),
    copyEntries(),
    pipeline(writer, createGzip({ level: 9 }), createWriteStream(`${file}.new`)),
  ])
  renameSync(`${file}.new`, file)
}
