// The scripts that follow an upload. One that was the project's way to release would now release a second time.

import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Env } from '../public/options.ts'
import { textOf } from '../system/files.ts'
import type { Manifest } from './manifest.ts'
import { commandsIn, findScriptFiles, publishesByHand, startsRelease } from './release-commands.ts'

export const AFTER_UPLOAD = ['publish', 'postpublish']

/** A flag, a variable or a line of .npmrc that chooses a registry, or a whole other file of settings. */
const CHOOSES_REGISTRY = /(?:registry|userconfig)["']?[=:, ]+["']?([^\s"',\]]+)/gi
const STARTS_PROCESS = /\b(exec|spawn|run|sh)\w*(\.\w+)?\(|\$`|execa`/
const LONGEST_LINE = 2000

export interface PublishScript {
  name: string
  /** The command in it that would publish to the same registry, or start a release. */
  republishes: string | undefined
}

export function listPublishScripts(
  { scripts, dir }: Pick<Manifest, 'scripts' | 'dir'>,
  registry: string,
  env: Env,
): PublishScript[] {
  return AFTER_UPLOAD.flatMap((name) => {
    const script = scripts[name]
    if (!script) return []
    // `npm publish --registry …` in one of these must not count as a call of the other.
    const { publish: _, postpublish: __, ...others } = scripts
    const own = commandsIn(script, others)
    const inFiles = findScriptFiles(own).map((file) => readCommands(resolve(dir, file)))
    return { name, republishes: findRepublishing([own, ...inFiles].join('\n'), registry, env) }
  })
}

function readCommands(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return ''
  if (path.endsWith('.sh')) return commandsIn(textOf(path), {})
  // Of JavaScript, only the calls that start a process count: a comment or a message may speak of publishing.
  const statements = textOf(path)
    .replace(/^\s*(\/\/|\/?\*).*/gm, '')
    .replace(/([([,])[ \t]*\n\s*/g, '$1')
  const matters = (line: string): boolean => STARTS_PROCESS.test(line) || /registry/i.test(line)
  return statements
    .split('\n')
    .filter((line) => line.length < LONGEST_LINE && matters(line))
    .join('\n')
}

function findRepublishing(text: string, registry: string, env: Env): string | undefined {
  const place = (address: string): string => address.replace(/^https?:|\/+$/g, '').toLowerCase()
  let isRedirected = false
  for (const command of text
    .replaceAll('\\\n', ' ')
    .split(/&&|\|\||[;\n]/)
    .map((one) => one.trim())) {
    const chosen = [...command.matchAll(CHOOSES_REGISTRY)].at(-1)?.[1]
    const address = chosen?.replace(/\$\{?(\w+)\}?/g, (typed, variable: string) => env[variable] ?? typed)
    const goesElsewhere: boolean = address === undefined ? isRedirected : place(address) !== place(registry)
    const isOnlyText = /^(echo|printf)\s/.test(command)
    if (isOnlyText || !(publishesByHand(command) || startsRelease(command))) isRedirected = goesElsewhere
    else if (startsRelease(command) || !goesElsewhere) return command
  }
  return undefined
}
