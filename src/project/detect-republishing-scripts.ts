// npm runs the `publish` and `postpublish` scripts after an upload. If one of them is the project's old way to release,
// it would release a second time.

import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Env } from '../public/library-option-types.ts'
import { readTextOrEmpty } from '../system/files.ts'
import {
  extractCommandsAndCalledScripts,
  extractScriptFilePaths,
  hasAnyReleaseToolCommand,
  hasPublishCommand,
} from './detect-release-commands.ts'
import type { Manifest } from './read-manifest.ts'

export const SCRIPTS_AFTER_UPLOAD = ['publish', 'postpublish']

/** Matches a flag, variable or .npmrc line that chooses a registry or another settings file. */
const REGISTRY_OPTION_PATTERN = /(?:registry|userconfig)["']?[=:, ]+["']?([^\s"',\]]+)/gi
const CHILD_PROCESS_CALL_PATTERN = /\b(exec|spawn|run|sh)\w*(\.\w+)?\(|\$`|execa`/
const MAX_SCANNED_LINE_LENGTH = 2000

export interface PostUploadScript {
  name: string
  /** The command in the script that would publish to the same registry or start a release, if there is one. */
  republishes: string | undefined
}

export function listPostUploadScripts(
  { scripts, dir }: Pick<Manifest, 'scripts' | 'dir'>,
  registry: string,
  env: Env,
): PostUploadScript[] {
  return SCRIPTS_AFTER_UPLOAD.flatMap((name) => {
    const script = scripts[name]
    if (!script) return []
    // We hide the `publish` and `postpublish` scripts, or the command `pnpm publish` would look like a call of one.
    const { publish: _, postpublish: __, ...others } = scripts
    const own = extractCommandsAndCalledScripts(script, others)
    const inFiles = extractScriptFilePaths(own).map((file) => readScriptFileCommands(resolve(dir, file)))
    return { name, republishes: findRepublishingCommand([own, ...inFiles].join('\n'), registry, env) }
  })
}

function readScriptFileCommands(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return ''
  if (path.endsWith('.sh')) return extractCommandsAndCalledScripts(readTextOrEmpty(path), {})
  // In JavaScript only the calls that start a process count, since a comment or a message may mention publishing.
  const statements = readTextOrEmpty(path)
    .replace(/^\s*(\/\/|\/?\*).*/gm, '')
    .replace(/([([,])[ \t]*\n\s*/g, '$1')
  const matters = (line: string): boolean => CHILD_PROCESS_CALL_PATTERN.test(line) || /registry/i.test(line)
  return statements
    .split('\n')
    .filter((line) => line.length < MAX_SCANNED_LINE_LENGTH && matters(line))
    .join('\n')
}

function findRepublishingCommand(text: string, registry: string, env: Env): string | undefined {
  const normalizeUrl = (address: string): string => address.replace(/^https?:|\/+$/g, '').toLowerCase()
  let isRedirected = false
  const commands = text.replaceAll('\\\n', ' ').split(/&&|\|\||[;\n]/)
  for (const command of commands.map((one) => one.trim())) {
    const chosen = [...command.matchAll(REGISTRY_OPTION_PATTERN)].at(-1)?.[1]
    const address = chosen?.replace(/\$\{?(\w+)\}?/g, (typed, variable: string) => env[variable] ?? typed)
    const goesElsewhere: boolean =
      address === undefined ? isRedirected : normalizeUrl(address) !== normalizeUrl(registry)
    const isOnlyText = /^(echo|printf)\s/.test(command)
    if (isOnlyText || !(hasPublishCommand(command) || hasAnyReleaseToolCommand(command))) isRedirected = goesElsewhere
    else if (hasAnyReleaseToolCommand(command) || !goesElsewhere) return command
  }
  return undefined
}
