import { FILE_TRANSFER_TIMEOUT_FACTOR, getNetworkTimeoutMs } from '../context/timeouts-and-retries.ts'
import type { ProcessResult } from '../system/run-child-process.ts'
import { BUILD_REF_PREFIX, DRIPIP_REF_PREFIX, type DripipRefs } from './dripip-refs.ts'
import { canOtherCredentialsHelp, parseRefsPerPushLimit, toFetchOrPushFailure } from './fetch-and-push-errors.ts'
import type { RemoteNameAndUrl } from './query-checkout.ts'
import { copyPushedRefsLocally, parseTagRefLines, type RefUpdate, type TagsByName } from './read-and-write-tags.ts'
import { type Git, joinInputLines, parseBranchName, splitOutputLines } from './run-git.ts'

/** This git credential helper reads the token from the environment, so that it is in no argument, URL or file. */
const TOKEN_CREDENTIAL_HELPER = '!f() { echo "username=$DRIPIP_GIT_USER"; echo "password=$DRIPIP_GIT_TOKEN"; }; f'

const FETCH_ARGS = ['fetch', '--quiet', '--no-tags', '--no-prune', '--no-recurse-submodules', '--no-auto-gc']

export interface RemoteRefs {
  defaultBranch: string | undefined
  /** The sha of each branch and pull request head, by the ref's full name. */
  tips: Map<string, string>
  tags: TagsByName
  records: DripipRefs
}

export interface RefPush extends RefUpdate {
  /** The push overwrites the ref only if it still holds this object id. With '', the ref must not exist. */
  replacing?: string | undefined
}

/** A URL and token that reach the repository over HTTP, for when the checkout's own credentials are refused. */
export interface FallbackGitCredentials {
  /** The URL includes a user name if the git host needs a particular one. */
  url: string
  token: string
}

/** The parts of pushing that differ between GitHub, GitLab and Gitea. */
interface GitHostPushOptions {
  /** Finds a fallback token, once the checkout's own credentials have been refused. */
  findTokenAccess: () => Promise<FallbackGitCredentials | undefined>
  /** Tells the user how to give credentials the right to push. */
  pushAdvice: string | undefined
  /** The push option that keeps a push from starting a CI pipeline. */
  quietPushOption: string | undefined
}

interface PushOptions {
  isAtomic?: boolean
  /** Lets the push start CI. Set this only for a new stable's version tag, since a project may deploy on any tag. */
  startsPipelines?: boolean
}

/** Stands in a list of git arguments for the remote's name or URL, which is filled in when git runs. */
const REMOTE_NAME_PLACEHOLDER = Symbol('remote')
type RemoteCallArgs = (string | typeof REMOTE_NAME_PLACEHOLDER)[]

/** Reads from and pushes to the repository's remote. No method prompts or retries. */
export class GitRemote {
  readonly name: string
  readonly #git: Git
  readonly #host: GitHostPushOptions
  #fallback: (FallbackGitCredentials & { config: string[] }) | undefined
  #maxRefsPerPush = Number.POSITIVE_INFINITY
  #takesPushOptions = true

  constructor(git: Git, address: RemoteNameAndUrl, host: GitHostPushOptions) {
    this.name = address.name
    this.#git = git
    this.#host = host
  }

  /** Lists the remote's refs. We cannot trust `origin/<branch>`, which actions/checkout sets to the CI run's commit. */
  async list(otherRefs: readonly string[] = []): Promise<RemoteRefs> {
    const patterns = ['HEAD', 'refs/heads/*', 'refs/tags/*', `${DRIPIP_REF_PREFIX}*`, ...otherRefs]
    const lines = splitOutputLines(await this.#read(['ls-remote', '--symref', REMOTE_NAME_PLACEHOLDER, ...patterns]))
    const defaultBranch = lines[0]?.match(/^ref: refs\/heads\/(.+)\tHEAD$/)?.[1]
    const tips = new Map<string, string>()
    const records = new Map<string, string>()
    for (const line of lines) {
      const [, sha, ref] = line.match(/^(\w+)\t(refs\/(?!tags\/)[^^]+)$/) ?? []
      if (sha && ref) (ref.startsWith(DRIPIP_REF_PREFIX) ? records : tips).set(ref, sha)
    }
    return { defaultBranch, tips, tags: parseTagRefLines(lines), records }
  }

  async fetch(refspecs: readonly string[], { unshallow = false } = {}): Promise<void> {
    await this.#read([...FETCH_ARGS, ...(unshallow ? ['--unshallow'] : []), REMOTE_NAME_PLACEHOLDER, ...refspecs])
  }

  /** Fetches objects by their ids, and changes no ref. */
  async fetchObjects(ids: readonly string[]): Promise<void> {
    await this.#read([...FETCH_ARGS, '--no-write-fetch-head', '--stdin', REMOTE_NAME_PLACEHOLDER], joinInputLines(ids))
  }

  /**
   * Pushes exactly these refs, atomically if the server supports that. If the server limits the refs in one push, we
   * push batches sorted by name, so that when two releases race, the loser still fails before it has pushed anything.
   */
  async push(
    updates: readonly RefPush[],
    { isAtomic = true, startsPipelines = false }: PushOptions = {},
  ): Promise<void> {
    const unpushed = updates.toSorted((a, b) => (a.ref < b.ref ? -1 : 1))
    while (unpushed.length > 0) {
      const batch = unpushed.slice(0, this.#maxRefsPerPush)
      const option = this.#takesPushOptions && !startsPipelines ? this.#host.quietPushOption : undefined
      const ran = await this.#pushOnce(batch, isAtomic, option)
      const limit = ran.ok ? undefined : parseRefsPerPushLimit(ran, batch.length)
      if (limit) this.#maxRefsPerPush = limit
      else if (option && /does not support push options/.test(ran.stderr)) this.#takesPushOptions = false
      else if (ran.ok) await copyPushedRefsLocally(this.#git, this.#addTrackingRefs(unpushed.splice(0, batch.length)))
      else throw toFetchOrPushFailure(this.name, true, ran, this.#host.pushAdvice)
    }
  }

  /** Adds `origin/<branch>` for each pushed branch, since git does not update it when we push to a URL with a token. */
  #addTrackingRefs(updates: readonly RefPush[]): RefPush[] {
    return updates.flatMap((update) => {
      const branch = parseBranchName(update.ref)
      return branch ? [update, { ...update, ref: `refs/remotes/${this.name}/${branch}` }] : [update]
    })
  }

  async #pushOnce(updates: readonly RefPush[], isAtomic: boolean, option: string | undefined): Promise<ProcessResult> {
    const flags = ['--porcelain', '--no-follow-tags', '--no-signed', '--recurse-submodules=no']
    if (option) flags.push(`--push-option=${option}`)
    if (isAtomic) flags.push('--atomic')
    const leases = updates.flatMap(({ ref, replacing }) =>
      replacing !== undefined ? [`--force-with-lease=${ref}:${replacing}`] : [],
    )
    const refspecs = updates.map(({ ref, object }) => `${object ?? ''}:${ref}`)
    const ran = await this.#call(['push', ...flags, ...leases, REMOTE_NAME_PLACEHOLDER, ...refspecs])
    if (!isAtomic || !/does not support --atomic/.test(ran.stderr)) return ran
    // A version tag names the ref that lists its release's remaining steps, so we push dripip's own refs first.
    const records = updates.filter(({ ref }) => ref.startsWith(DRIPIP_REF_PREFIX))
    const others = updates.filter((update) => !records.includes(update))
    const first = records.length > 0 && others.length > 0 ? await this.#pushOnce(records, false, option) : undefined
    return first?.ok === false ? first : this.#pushOnce(first ? others : updates, false, option)
  }

  async #read(args: RemoteCallArgs, input?: string): Promise<Buffer> {
    const ran = await this.#call(args, input)
    if (!ran.ok) throw toFetchOrPushFailure(this.name, false, ran)
    return ran.stdout
  }

  async #call(args: RemoteCallArgs, input?: string): Promise<ProcessResult> {
    const hadFallback = this.#fallback !== undefined
    const ran = await this.#attempt(args, input)
    if (ran.ok || hadFallback || !canOtherCredentialsHelp(ran)) return ran
    const access = await this.#host.findTokenAccess()
    if (!access) return ran
    // An empty `credential.helper` turns off the user's own helpers, which git would ask to store our token.
    const config = ['credential.helper=', `credential.helper=${TOKEN_CREDENTIAL_HELPER}`]
    // An authorization header that actions/checkout has left would override any credential helper.
    const findAuthHeader = ['config', '--name-only', '--get-regexp', '^http\\..*extraheader$', '^[Aa][Uu][Tt][Hh]']
    if (await this.#git.firstLine(findAuthHeader)) config.push(`http.${access.url}.extraheader=`)
    this.#fallback = { ...access, config }
    return this.#attempt(args, input)
  }

  #attempt(args: RemoteCallArgs, input: string | undefined): Promise<ProcessResult> {
    const { context } = this.#git
    const { url = this.name, token, config = [] } = this.#fallback ?? {}
    const login = token ? { DRIPIP_GIT_USER: new URL(url).username || 'x-access-token' } : {}
    const limit = getNetworkTimeoutMs(context)
    const stall = ['http.lowSpeedLimit=1', `http.lowSpeedTime=${Math.ceil(limit / 1000)}`]
    const noSshPrompt = context.withTerminal ? {} : { SSH_ASKPASS_REQUIRE: 'force', SSH_ASKPASS: 'false' }
    const addressed = args.map((arg) => (arg === REMOTE_NAME_PLACEHOLDER ? url : arg))
    const isTransfer = args[0] === 'fetch' || addressed.some((arg) => arg.includes(BUILD_REF_PREFIX))
    return this.#git.attempt(addressed, {
      isBlocking: false,
      input,
      config: [...stall, ...config],
      env: { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never', DRIPIP_GIT_TOKEN: token, ...login, ...noSshPrompt },
      timeLimitMs: limit * (isTransfer ? FILE_TRANSFER_TIMEOUT_FACTOR : 2),
    })
  }
}
