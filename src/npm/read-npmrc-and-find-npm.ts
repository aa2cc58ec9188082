import { realpathSync } from 'node:fs'
import { homedir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { parse } from 'ini'
import type { Context } from '../context/context.ts'
import { isSetAndNotDisabled, registerProxyPasswordAsSecret } from '../context/proxy-and-certificate-variables.ts'
import { parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import type { Env } from '../public/library-option-types.ts'
import { readFileIfPresent } from '../system/files.ts'
import { findExecutable } from '../system/path-lookup-and-windows-cmd.ts'

/** npm's settings, with `${VARIABLES}` filled in. */
export type NpmConfig = ReadonlyMap<string, string>

const NPM_CLIENT_ONLY_SETTING = /^(cert|key|local-address)$|:(certfile|keyfile|cafile)$/
/** Matches an empty value, an unset `${VARIABLE}`, and the dummy token that actions/setup-node fills in. */
export const EMPTY_OR_DUMMY_CREDENTIAL = /^$|\$\{.*\}|^X{5}(-X{5})+$/

/** Reads npm's settings, lowest priority first: its built-in, global, user and project files, then the environment. */
export function readNpmConfig(context: Context, projectRoot: string): NpmConfig {
  const { env } = context
  const layers = [readNpmConfigFromEnv(env), readNpmrcFile(join(projectRoot, '.npmrc'), env)]
  const findPathSetting = (key: string): string | undefined => {
    const path = layers.find((layer) => layer.has(key))?.get(key)
    return path && resolveNpmSettingPath(path, projectRoot, env)
  }
  const builtIn = readNpmrcFile(findInstalledNpmFile('npmrc', env), env)
  layers.push(readNpmrcFile(findPathSetting('userconfig') ?? join(findHomeFolder(env), '.npmrc'), env), builtIn)
  const prefix = findPathSetting('prefix') ?? env.PREFIX ?? findNodePrefix(env)
  layers.splice(-1, 0, readNpmrcFile(findPathSetting('globalconfig') ?? (prefix && join(prefix, 'etc', 'npmrc')), env))

  const [inherited, ...files] = layers
  // Yarn 1 sets npm_config_registry for scripts to its own registry, where the user's npm token does not apply.
  const isYarnsOwn = files.some((file) => file.has('registry')) || /\byarnpkg\b/.test(inherited?.get('registry') ?? '')
  if (env.npm_config_user_agent?.startsWith('yarn/1.') && isYarnsOwn) inherited?.delete('registry')

  for (const [key, value] of layers.flatMap((layer) => [...layer])) {
    if (/(^|:)_(authToken|auth|password)$/i.test(key) && !EMPTY_OR_DUMMY_CREDENTIAL.test(value))
      context.secrets.addCredential(value, "a credential from npm's settings")
    if (/^(https-)?proxy$/.test(key)) registerProxyPasswordAsSecret(context.secrets, value)
  }
  return new Map(layers.toReversed().flatMap((layer) => [...layer]))
}

/** Makes a path from .npmrc absolute, expanding a leading `~` as npm does. */
export function resolveNpmSettingPath(path: string, projectRoot: string, env: Env): string {
  return resolve(projectRoot, path.replace(/^~(?=[/\\])/, findHomeFolder(env)))
}

export function findHomeFolder(env: Env): string {
  return env.HOME ?? env.USERPROFILE ?? homedir()
}

function readNpmConfigFromEnv(env: Env): Map<string, string> {
  const entries = Object.entries(env).flatMap(([name, value]) => {
    const key = name.match(/^npm_config_(.+)/i)?.[1]
    if (!key || !value) return []
    const setting = key.startsWith('//') ? key : key.replace(/(?!^)_/g, '-').toLowerCase()
    return [[setting, expandVariables(value, env)] as const]
  })
  return new Map(entries)
}

function readNpmrcFile(path: string | undefined, env: Env): Map<string, string> {
  const settings = Object.entries(parse((path && readFileIfPresent(path)?.toString()) ?? ''))
  const plain = settings.filter(([, value]) => typeof value !== 'object' || Array.isArray(value))
  return new Map(plain.map(([key, value]) => [expandVariables(key, env), expandVariables(String(value), env)]))
}

function expandVariables(text: string, env: Env): string {
  return text.replace(
    /\$\{([^${}?]+)(\?)?\}/g,
    (typed, name: string, optional?: string) => env[name] ?? (optional ? '' : typed),
  )
}

function findExecutableFolder(name: string, env: Env): string | undefined {
  const path = findExecutable(name, env)
  return path && dirname(realpathSync(path))
}

function findInstalledNpmFile(name: string, env: Env): string | undefined {
  const folder = findExecutableFolder('npm', env)
  return folder && join(folder, process.platform === 'win32' ? 'node_modules/npm' : '..', name)
}

/** Finds npm's folder and version without the cost of starting it. Undefined if `npm` is a version manager's shim. */
export function findInstalledNpm(env: Env): { folder: string; version: string } | undefined {
  const path = findInstalledNpmFile('package.json', env)
  const { name, version } = pickStringValues(parseJsonObject(String((path && readFileIfPresent(path)) ?? '')))
  return path && version && name === 'npm' ? { folder: dirname(path), version } : undefined
}

/** Reads npm's default registry URL from its source files. If that gives undefined, the caller must ask npm itself. */
export function readNpmDefaultRegistry(env: Env): string | undefined {
  const path = findInstalledNpmFile('node_modules/@npmcli/config/lib/definitions/definitions.js', env)
  const source = path && findInstalledNpm(env) ? readFileIfPresent(path)?.toString() : undefined
  return source?.match(/new Definition\('registry', \{\s*default: '(https?:[^']+)',/)?.[1]
}

function findNodePrefix(env: Env): string | undefined {
  const folder = findExecutableFolder('node', env)
  return folder && (process.platform === 'win32' ? folder : dirname(folder))
}

/** Whether npm has a setting, such as a client certificate, that dripip's own HTTP calls cannot obey. */
export function hasSettingThatNeedsNpmClient(config: NpmConfig): boolean {
  return [...config].some(([key, value]) => NPM_CLIENT_ONLY_SETTING.test(key) && isSetAndNotDisabled(value))
}
