import { accessSync, constants, statSync } from 'node:fs'
import { delimiter, isAbsolute, join } from 'node:path'
import type { Env } from '../public/options.ts'

export interface SpawnCommand {
  file: string
  args: string[]
  windowsVerbatimArguments: boolean
}

/** Windows spells variable names in any case: `Path`, `PATH`. */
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

/** Searches only PATH. Windows would try the working folder first, and so run a `git.exe` that is in the checkout. */
export function findExecutable(name: string, env: Env, platform: string = process.platform): string | undefined {
  if (isAbsolute(name)) return isExecutable(name) ? name : undefined
  const extensions = platform === 'win32' ? ['.exe', '.com', '.cmd', '.bat'] : ['']
  const folders = (readVariableIgnoringCase(env, 'PATH') ?? '').split(delimiter).filter((folder) => isAbsolute(folder))
  return folders.flatMap((folder) => extensions.map((extension) => join(folder, name + extension))).find(isExecutable)
}

/** On Windows npm is a batch file, which only cmd.exe can start. */
export function buildSpawnCommand(file: string, args: string[], env: Env): SpawnCommand {
  if (!/\.(cmd|bat)$/i.test(file)) return { file, args, windowsVerbatimArguments: false }
  // cmd.exe reads each argument twice: on this line, and again where the batch file passes it on.
  const line = [escapeForCmd(file), ...args.map((arg) => escapeForCmd(escapeForCmd(quoteForWindows(arg))))].join(' ')
  const shell = readVariableIgnoringCase(env, 'COMSPEC') ?? 'cmd.exe'
  return { file: shell, args: ['/d', '/s', '/c', `"${line}"`], windowsVerbatimArguments: true }
}

/** Windows programs take backslashes literally, except before a quote. */
function quoteForWindows(arg: string): string {
  return `"${arg.replace(/(\\*)("|$)/g, (_, slashes: string, end: string) => slashes + slashes + (end && '\\"'))}"`
}

function escapeForCmd(text: string): string {
  return text.replace(/[ !"%&(),;<=>^|]/g, '^$&')
}
