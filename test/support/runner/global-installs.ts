// The world's registry has no uplink, and a job must not know the developer's. So shims ask this process for tools.

import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { writeFiles } from '../files.ts'
import { type Server, serve } from '../http.ts'
import { installTools } from '../tools.ts'
import type { World } from '../world.ts'
import { link, type Machine } from './machine.ts'

const MANAGER = /^(pnpm|yarn|@yarnpkg\/cli-dist|corepack|npm)(@|$)/
const DRIPIP = /^dripip(@|$)|^(?!@)(?=.*dripip).*([:/]|\.tgz$)/

const quoted = (...words: string[]): string => words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ')
const failWith = (message: string): string => `echo ${quoted(message)} >&2; exit 1`

/**
 * Takes over `npm install --global` and `corepack` on the machine, and adds each spec to `installs`. Those in
 * `leftToNpm` are really installed, from the world's registry.
 */
export async function provideGlobalInstalls(
  world: World,
  machine: Machine,
  installs: string[],
  leftToNpm: string[] = [],
): Promise<Server> {
  async function provide(spec: string): Promise<void> {
    if (DRIPIP.test(spec))
      return writeFiles(machine.globalBin, { dripip: `#!/bin/sh\nexec ${quoted(...world.cli)} "$@"\n` }, 0o755)
    // Only an identity needs it, and the quick tests download nothing.
    if (spec.startsWith('npm@^') && !world.npm) return
    const bin = join(await installTools(spec), 'node_modules/.bin')
    for (const name of readdirSync(bin)) link(machine.globalBin, name, join(bin, name))
  }

  /** Each command gives the shell code that is left to run. */
  async function npm(args: string[]): Promise<string> {
    const [verb = '', ...specs] = args.filter((arg) => !arg.startsWith('-'))
    if (!['install', 'i', 'add'].includes(verb)) return ''
    installs.push(...specs)
    const served = specs.filter((spec) => !leftToNpm.includes(spec) && (MANAGER.test(spec) || DRIPIP.test(spec)))
    for (const spec of served) await provide(spec)
    if (served.length > 0 && served.length === specs.length) return 'exit 0'
    return `set -- ${quoted(...args.filter((arg) => !served.includes(arg)))}`
  }

  async function corepack([verb, ...names]: string[], cwd: string): Promise<string> {
    if (verb !== 'enable') return failWith('The runner plays only "corepack enable".')
    const [, name = '', version] = packageManagerAt(cwd, machine.workspace)?.match(/^(\w+)@([^+]+)/) ?? []
    // Corepack leaves npm alone unless it is named.
    if (!(names.length > 0 ? names : ['pnpm', 'yarn']).includes(name)) return ''
    const spec = `${name === 'yarn' && !version?.startsWith('1.') ? '@yarnpkg/cli-dist' : name}@${version}`
    installs.push(spec)
    await provide(spec)
    return ''
  }

  const server = await serve(async ({ body }) => {
    const { cwd, words } = JSON.parse(body.toString())
    const answer = words[0] === 'npm' ? npm(words.slice(1)) : corepack(words.slice(1), cwd)
    return { status: 200, body: await answer.catch((error) => failWith(String(error))) }
  })
  writeShims(machine, server.url)
  return server
}

function writeShims({ shims, globalBin, tools }: Machine, url: string): void {
  const ask = (command: string): string =>
    `code=$(${quoted(join(tools, 'node'), join(import.meta.dir, 'ask.mjs'), url, command)} "$@") || exit; eval "$code"`
  const [installed, preinstalled] = [globalBin, tools].map((folder) => quoted(join(folder, 'npm')))
  const npm = `#!/bin/sh
case " $* " in *" -g "* | *" --global "*) ${ask('npm')} ;; esac
[ -x ${installed} ] && exec ${installed} "$@"
exec ${preinstalled} "$@"
`
  writeFiles(shims, { npm, corepack: `#!/bin/sh\n${ask('corepack')}\n` }, 0o755)
}

function packageManagerAt(dir: string, workspace: string): string | undefined {
  if (!dir.startsWith(workspace)) return undefined
  const file = join(dir, 'package.json')
  const named = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packageManager : undefined
  return named ?? packageManagerAt(dirname(dir), workspace)
}
