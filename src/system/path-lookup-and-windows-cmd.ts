import { accessSync, constants, statSync } from 'node:fs'
import { delimiter, isAbsolute, join } from 'node:path'
import type { Env } from '../public/library-option-types.ts'

export interface SpawnCommand {
  file: string
  args: string[]
  windowsVerbatimArguments: boolean
}

/** Reads an environment variable in any letter case, since Windows may spell `PATH` as `Path`. */
function readVariableIgnoringCase(env: Env, name: string): string | undefined {
  return env[name] ?? Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1]
}

function isExecutable(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false
    accessSync(path, constants.X_OK)
    return true
  } catch {
    return false
  }
}

/** Finds a program on PATH only. Windows would try the working folder first, and run a `git.exe` in the checkout. */
export function findExecutable(name: string, env: Env, platform: string = process.platform): string | undefined {
  if (isAbsolute(name)) return isExecutable(name) ? name : undefined
  const extensions = platform === 'win32' ? ['.exe', '.com', '.cmd', '.bat'] : ['']
  const folders = (readVariableIgnoringCase(env, 'PATH') ?? '').split(delimiter).filter((folder) => isAbsolute(folder))
  return folders.flatMap((folder) => extensions.map((extension) => join(folder, name + extension))).find(isExecutable)
}

/** Wraps a batch file, such as npm on Windows, in a call to cmd.exe, since nothing else can start one. */
export function wrapIfWindowsBatchFile(file: string, args: string[], env: Env): SpawnCommand {
  if (!/\.(cmd|bat)$/i.test(file)) return { file, args, windowsVerbatimArguments: false }
  // Arguments are escaped twice, since cmd.exe parses them at launch and again when the batch file passes them on.
  const line = [escapeForCmd(file), ...args.map((arg) => escapeForCmd(escapeForCmd(quoteForWindows(arg))))].join(' ')
  const shell = readVariableIgnoringCase(env, 'COMSPEC') ?? 'cmd.exe'
  return { file: shell, args: ['/d', '/s', '/c', `"${line}"`], windowsVerbatimArguments: true }
}

/** Quotes an argument for Windows. Backslashes are doubled only before a quote, since elsewhere they are literal. */
function quoteForWindows(arg: string): string {
  return `"${arg.replace(/(\\*)("|$)/g, (_, slashes: string, end: string) => slashes + slashes + (end && '\\"'))}"`
}

function escapeForCmd(text: string): string {
  return text.replace(/[ !"%&(),;<=>^|]/g, '^$&')
}
