import { join } from 'node:path'
import { isObject, type JsonObject, parseJsonObject } from '../primitives/objects.ts'
import { fail, getErrorMessage } from '../problems/problem.ts'
import { readTextOrEmpty } from '../system/files.ts'

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml'

/** Reads a JSON, YAML or TOML file. A missing file gives an empty object. */
export async function readConfigFile(dir: string, file: string): Promise<JsonObject> {
  const text = readTextOrEmpty(join(dir, file))
  try {
    return text === '' ? {} : await parseConfigFile(file, text)
  } catch (error) {
    const cause = getErrorMessage(error).split('\n')[0]?.replace(/:$/, '')
    const format = file.endsWith('.toml') ? 'TOML' : 'YAML'
    fail('invalid_config', `${file} is not valid ${format}: ${cause}.`, 'Fix that line.', { file })
  }
}

export async function parseConfigFile(file: string, text: string): Promise<JsonObject> {
  if (file.endsWith('.json')) return parseJsonObject(text) ?? {}
  if (file.endsWith('.toml')) return (await import('smol-toml')).parse(text)
  const { parse } = await import('yaml')
  // YAML's failsafe schema keeps a version range such as 1.10 as text, instead of reading it as the number 1.1.
  const config: unknown = parse(text.replaceAll('\u00a0', ' '), { schema: 'failsafe', logLevel: 'error' })
  return isObject(config) ? config : {}
}
