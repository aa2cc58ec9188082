import gte from 'semver/functions/gte.js'
import valid from 'semver/functions/valid.js'
import { isGiteaActions } from '../ci/detect-gitea-actions.ts'
import type { Context } from '../context/context.ts'
import type { NetworkSettings } from '../context/proxy-and-certificate-variables.ts'
import { FILE_TRANSFER_TIMEOUT_FACTOR, getNetworkTimeoutMs } from '../context/timeouts-and-retries.ts'
import { type HttpRequestInit, sendHttpRequest } from '../http/request.ts'
import { computeOnce, createConcurrencyLimiter } from '../primitives/concurrency-and-lazy-values.ts'
import { createProblem, Failure, fail } from '../problems/problem.ts'
import type { Env } from '../public/library-option-types.ts'
import type { Problem } from '../public/problem.ts'
import { type ProcessOptions, type ProcessResult, runProcess } from '../system/run-child-process.ts'
import { parseNpmError, toNpmFailure } from './classify-errors.ts'
import { findNpmCredentials, toNpmCredentialKey } from './find-npmrc-credentials.ts'
import { readNpmNetworkSettings } from './npmrc-proxy-and-certificates.ts'
import {
  findInstalledNpm,
  hasSettingThatNeedsNpmClient,
  type NpmConfig,
  readNpmConfig,
  readNpmDefaultRegistry,
} from './read-npmrc-and-find-npm.ts'

interface PackageWithPublishConfig {
  name: string
  file: string
  publishConfig: Record<string, string>
}

/** The registry that one package is published to, with the credentials for it. */
export interface PackageRegistry {
  name: string
  /** The registry's URL, which always ends in a slash. */
  url: string
  authorization: string | undefined
  hasToken: boolean
  /** These flags make npm use this registry and token. Several npm commands ignore publishConfig. */
  flags: string[]
}

export interface NpmCallOptions {
  otp?: string | undefined
  isTransfer?: boolean
  onTerminal?: boolean
  /** Makes npm use the token, by hiding CI's OIDC identity, which npm would prefer. */
  withoutIdentity?: boolean
  /** Makes npm log each request to stderr. */
  isVerbose?: boolean
  /** Set this for a command that writes a file into its working folder. The default is the project's root. */
  cwd?: string
}

export const MIN_NPM_VERSIONS = { trustedPublishing: '11.5.1', staging: '11.15.0' }
export const UPGRADE_NPM_FIX = 'Upgrade it:  npm install --global npm@11'

export const MAX_NPM_PROCESSES = 4
const MAX_REGISTRY_REQUESTS = 16

/** These npm settings are meant for installs, and would block dripip's calls. Each value turns its setting off. */
const NPM_SETTING_OVERRIDES = {
  'allow-file': 'all',
  'allow-directory': 'all',
  'allow-remote': 'all',
  'min-release-age': '0',
  before: 'null',
  scope: '',
  workspaces: 'null',
  global: 'false',
}

type OverriddenNpmSetting = keyof typeof NPM_SETTING_OVERRIDES

export function createPackageManagerMissingProblem(manager: string): Problem {
  const fix =
    manager === 'npm'
      ? 'Install Node.js, which brings npm, then run this again.'
      : `Install it:  npm install --global ${manager}`
  return createProblem('npm_not_found', `${manager} is not on PATH.`, fix, { command: manager })
}

/** Runs the system's npm at the project's root, which is the only folder whose .npmrc counts. */
export class Npm {
  readonly context: Context
  /** The one-time password from --otp or the last prompt. Every write uses it until npm wants a new one. */
  otp: string | undefined
  readonly #root: { dir: string; json: object }
  readonly #config: () => NpmConfig
  readonly #processes = createConcurrencyLimiter(MAX_NPM_PROCESSES)
  readonly #requests = createConcurrencyLimiter(MAX_REGISTRY_REQUESTS)

  constructor(context: Context, root: { dir: string; json: object }, otp?: string) {
    this.context = context
    this.otp = otp
    this.#root = root
    this.#config = computeOnce(() => readNpmConfig(context, root.dir))
  }

  get rootDir(): string {
    return this.#root.dir
  }

  setting(key: string): string | undefined {
    return this.#config().get(key)
  }

  get needsOwnClient(): boolean {
    return hasSettingThatNeedsNpmClient(this.#config())
  }

  readonly network = computeOnce(
    (): NetworkSettings => readNpmNetworkSettings(this.context, this.#config(), this.rootDir),
  )

  fetchWithoutRedirects(url: string, init: RequestInit): Promise<Response> {
    return this.fetch(url, { ...init, redirect: 'manual' })
  }

  /** Sends an HTTP request with npm's proxies and certificates. A redirect to another origin drops `authorization`. */
  fetch(url: string, init: HttpRequestInit): Promise<Response> {
    return this.#requests(() => sendHttpRequest(this.context, url, init, this.network()))
  }

  /** Whether CI offers an OIDC identity for trusted publishing, which npm then uses without being asked. */
  get hasOidc(): boolean {
    const { env } = this.context
    // Forgejo Actions can issue OIDC identities too, but the npm registry does not trust them.
    return Boolean(env.NPM_ID_TOKEN || (env.ACTIONS_ID_TOKEN_REQUEST_URL && !isGiteaActions(env)))
  }

  readonly version = computeOnce(async (): Promise<string> => {
    const own = findInstalledNpm(this.context.env)?.version
    return own ?? (await this.call(['--version'])).stdout.toString().trim()
  })

  /** Whether npm is new enough for a feature. If its version is unknown we say yes, and let npm itself complain. */
  async can(feature: keyof typeof MIN_NPM_VERSIONS): Promise<boolean> {
    const version = await this.version()
    return !valid(version) || gte(version, MIN_NPM_VERSIONS[feature])
  }

  /** Returns the registry from publishConfig or npm's settings, or undefined if npm would use its default. */
  findConfiguredRegistry({ name, publishConfig }: PackageWithPublishConfig): string | undefined {
    const key = toScopeRegistryKey(name)
    return (key && (publishConfig[key] ?? this.setting(key))) || publishConfig.registry || this.setting('registry')
  }

  /** Finds a package's registry and credentials. A URL in `chosen` overrides the one that npm would publish to. */
  async resolveRegistry(pkg: PackageWithPublishConfig, chosen?: string): Promise<PackageRegistry> {
    const { name, file } = pkg
    const config = this.#config()
    const scopeKey = toScopeRegistryKey(name)
    const address = chosen || this.findConfiguredRegistry(pkg) || (await this.#defaultRegistry())
    if (!/^https?:\/\/[^@/]+(\/|$)/.test(address) || !URL.canParse(address)) {
      const fix = `Set an http(s) address with no password in it, in .npmrc or under publishConfig in ${file}.`
      const summary = `The registry of ${name} is "${address}", which cannot be used.`
      fail('invalid_config', summary, fix, { file, key: 'registry' })
    }
    const url = new URL(address).href.replace(/\/*$/, '/')
    const flags = [`--registry=${url}`, ...(scopeKey ? [`--${scopeKey}=${url}`] : [])]
    const own = findNpmCredentials(config, url)
    const token = this.context.env.NPM_TOKEN?.trim()
    if (own || !token) return { name, url, flags, authorization: own?.authorization, hasToken: own !== undefined }
    // npm expands `${NPM_TOKEN}` itself, so the token is in no argument and no file.
    const reference = `--${toNpmCredentialKey(url)}:_authToken=\${NPM_TOKEN}`
    return { name, url, flags: [...flags, reference], authorization: `Bearer ${token}`, hasToken: true }
  }

  readonly #defaultRegistry = computeOnce(async (): Promise<string> => {
    const builtIn = readNpmDefaultRegistry(this.context.env)
    if (builtIn) return builtIn
    const ran = await this.call(['config', 'get', 'registry'])
    if (!ran.ok) throw toNpmFailure('name its registry', parseNpmError(ran))
    return ran.stdout.toString().trim()
  })

  /**
   * Returns flags that turn these npm settings off, but only those in use, since an older npm may not know the flag.
   */
  listOverrideFlags(...keys: OverriddenNpmSetting[]): string[] {
    return keys.flatMap((key) => (this.setting(key) ? `--${key}=${NPM_SETTING_OVERRIDES[key]}` : []))
  }

  async call(args: string[], options: NpmCallOptions = {}): Promise<ProcessResult> {
    const settings: ProcessOptions = {
      cwd: options.cwd ?? this.rootDir,
      env: this.buildEnv(options),
      output: options.onTerminal ? 'terminal' : 'captured',
      timeLimitMs: options.onTerminal ? undefined : this.processTimeLimitMs(options),
    }
    const ran = await this.#processes(() =>
      runProcess(this.context, 'npm', [...args, ...this.listCommonFlags(options)], settings),
    )
    if (!ran) throw new Failure(createPackageManagerMissingProblem('npm'))
    return ran
  }

  listCommonFlags(options: NpmCallOptions): string[] {
    const { isVerbose, cwd } = options
    return [
      // We turn off npm's retries, since dripip must know whether the registry may have stored a failed upload.
      '--fetch-retries=0',
      `--fetch-timeout=${this.#requestLimitMs(options)}`,
      '--prefer-online',
      '--prefer-offline=false',
      '--offline=false',
      '--ignore-scripts',
      // An inherited dry-run setting would make a write look successful.
      '--dry-run=false',
      `--loglevel=${isVerbose ? 'verbose' : 'error'}`,
      '--logs-max=0',
      '--color=false',
      '--update-notifier=false',
      // If devEngines names another package manager, every npm command fails without --force.
      ...('devEngines' in this.#root.json ? ['--force'] : []),
      ...this.listOverrideFlags(...(Object.keys(NPM_SETTING_OVERRIDES) as OverriddenNpmSetting[])),
      ...(cwd ? [`--prefix=${this.rootDir}`] : []),
    ]
  }

  buildEnv({ otp, withoutIdentity }: NpmCallOptions): Env {
    return {
      ...UNSET_INHERITED_NPM_ENV,
      ...((withoutIdentity || !this.hasOidc) && { ACTIONS_ID_TOKEN_REQUEST_URL: undefined, NPM_ID_TOKEN: undefined }),
      NPM_TOKEN: this.context.env.NPM_TOKEN?.trim(),
      ...(otp && { npm_config_otp: otp }),
    }
  }

  /** How long an npm process may run: long enough to start, and for npm's own timeout to end a hung request first. */
  processTimeLimitMs(options: NpmCallOptions): number {
    return 3 * this.#requestLimitMs(options) + 30_000
  }

  #requestLimitMs({ isTransfer }: NpmCallOptions): number {
    return getNetworkTimeoutMs(this.context) * (isTransfer ? FILE_TRANSFER_TIMEOUT_FACTOR : 1)
  }
}

/** Encodes a scoped name as one segment of a registry URL. */
export function encodePackageName(name: string): string {
  return name.replace('/', '%2f')
}

function toScopeRegistryKey(name: string): string | undefined {
  return name.startsWith('@') ? `${name.split('/')[0]}:registry` : undefined
}

/** A package manager passes these variables to the script that started dripip. They must not affect our npm calls. */
export const UNSET_INHERITED_NPM_ENV = Object.fromEntries(
  ['registry', 'workspace', 'workspaces', 'dry_run', 'json'].map((key) => [`npm_config_${key}`, undefined]),
)
