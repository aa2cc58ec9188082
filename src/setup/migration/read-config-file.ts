// Reads another tool's settings file. The `as…` helpers ignore any value that has the wrong type.

import { statSync } from 'node:fs'
import { join, posix } from 'node:path'
import { isObject, type JsonObject } from '../../primitives/objects.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import { MAX_JSON_FILE_BYTES } from '../../system/read-json-file.ts'
import { parseExportedObject } from './parse-js-config.ts'

export interface OldToolConfigFile {
  /** The path of the settings file, from the repository's root. */
  file: string
  values: JsonObject
  /** Descriptions of the parts that could not be read, for a warning. */
  unread: string[]
  /** Whether nothing at all could be read, because the file is broken. */
  isUnreadable?: boolean
}

type ConfigFolder = Pick<Manifest, 'dir' | 'folder'>

/** Reads another tool's settings from the first of the given file names that exists in the folder. */
export async function readToolConfigFile(
  { dir, folder }: ConfigFolder,
  names: readonly string[],
): Promise<OldToolConfigFile | undefined> {
  const stat = (name: string) => statSync(join(dir, name), { throwIfNoEntry: false })
  const name = names.find((one) => stat(one)?.isFile())
  if (!name) return undefined
  const file = posix.join(folder, name)
  if ((stat(name)?.size ?? 0) > MAX_JSON_FILE_BYTES)
    return { file, values: {}, unread: ['all of it, as it is over 5 MiB'], isUnreadable: true }
  const text = readTextOrEmpty(join(dir, name))
  if (/\.[cm]?[jt]s$/.test(name)) {
    const { value = {}, computed = ['...'] } = parseExportedObject(text) ?? {}
    const parts = computed.map((key) => (key === '...' ? 'its settings' : `"${key}"`)).join(' and ')
    return { file, values: value, unread: parts ? [`what code computes of ${parts}, as dripip runs none`] : [] }
  }
  const values = await parseConfigText(name, text).catch(() => undefined)
  return isObject(values)
    ? { file, values, unread: [], isUnreadable: false }
    : { file, values: {}, unread: ['all of it, as it is malformed'], isUnreadable: true }
}

/** Reads a tool's settings from the first file of `names`, or else from `key` in package.json. */
export async function readToolConfigFromFileOrManifest(
  manifest: Manifest,
  key: string,
  names: readonly string[],
): Promise<OldToolConfigFile | undefined> {
  const values = manifest.json[key]
  const inManifest = isObject(values) ? { file: manifest.file, values, unread: [] } : undefined
  return (await readToolConfigFile(manifest, names)) ?? inManifest
}

async function parseConfigText(name: string, text: string): Promise<unknown> {
  if (name.endsWith('.toml')) return (await import('smol-toml')).parse(text)
  if (!name.endsWith('.json')) return (await import('yaml')).parse(text, { logLevel: 'error' })
  // We parse JSON leniently, since lerna.json may have comments and trailing commas.
  const errors: [] = []
  const jsonc = await import('jsonc-parser/lib/esm/main.js')
  const value: unknown = jsonc.parse(text, errors, { allowTrailingComma: true })
  return errors.length === 0 ? value : undefined
}

export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {}
}

export function asString(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined
}

/** Wraps a single value in a list, since most release tools accept one item in place of a list. */
export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : value === undefined || value === null || value === false ? [] : [value]
}

export function asStrings(value: unknown): string[] {
  return asList(value).filter((item) => typeof item === 'string')
}

/** Lists which of the named settings are turned on in another tool's config, each in quotes for a message. */
export function listQuotedEnabledSettingNames(values: JsonObject, keys: readonly string[]): string[] {
  return keys.filter((key) => asList(values[key]).length > 0).map((key) => `"${key}"`)
}

/** Turns a template such as `${name}-v${version}` into a tag format. Returns undefined if it has any other variable. */
export function convertOldTemplateToTagFormat(template: string, nameVariable: string): string | undefined {
  const format = template.replace(/\$\{\s*([\w.]+)\s*\}|<%=\s*([\w.]+)\s*%>/g, (whole, dollar, angled) =>
    (dollar ?? angled) === 'version' ? '{version}' : (dollar ?? angled) === nameVariable ? '{name}' : whole,
  )
  return /\$\{|<%/.test(format) || !format.includes('{version}') ? undefined : format
}

export function readPresetName(value: unknown): string | undefined {
  return asString(value) ?? asString(asObject(value).name)
}
