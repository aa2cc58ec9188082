import { TRANSFER_FACTOR, timeLimitMs } from '../context/retry.ts'
import type { Ran } from '../system/process.ts'
import { asInput, branchOf, type Git, linesOf } from './git.ts'
import { BUILD_REFS, RECORDS, type RecordRefs } from './records.ts'
import { failureOf, mayBeOfCredentials, refLimitIn } from './refusals.ts'
import type { RemoteAddress } from './repository.ts'
import { mirrorRefs, parseTags, type RefUpdate, type Tags } from './tags.ts'

/** Reads the token from the environment, so that it is in no argument, URL or file. */
const TOKEN_HELPER = '!f() { echo "username=$DRIPIP_GIT_USER"; echo "password=$DRIPIP_GIT_TOKEN"; }; f'

const FETCH = ['fetch', '--quiet', '--no-tags', '--no-prune', '--no-recurse-submodules', '--no-auto-gc']

export interface RemoteRefs {
  defaultBranch: string | undefined
  /** Branches and pull-request heads, by full name. */
  tips: Map<string, string>
  tags: Tags
  records: RecordRefs
}

export interface Push extends RefUpdate {
  /** Overwrite the ref, provided that it still holds this. The empty string stands for no ref. */
  replacing?: string | undefined
}

/** Another way to the same repository, over HTTP. */
export interface TokenAccess {
  /** It names the user, where that matters. */
  url: string
  token: string
}

/** What the remote's forge adds. */
interface RemoteHelp {
  /** Asked once the checkout's own credentials have been refused. */
  findSpare: () => Promise<TokenAccess | undefined>
  /** How credentials come to be allowed to push. */
  pushAdvice: string | undefined
  /** With this, a push starts no pipeline. */
  quietPushOption: string | undefined
}

interface PushOptions {
  isAtomic?: boolean
  /** Only for a new stable's tag, since a project may deploy on any tag. */
  startsPipelines?: boolean
}

/** Stands for the remote among a call's arguments. */
const REMOTE = Symbol('remote')
type Args = (string | typeof REMOTE)[]

/** The repository's remote. Nothing here prompts, and nothing retries. */
export class Remote {
  readonly name: string
  readonly #git: Git
  readonly #help: RemoteHelp
  #spare: (TokenAccess & { config: string[] }) | undefined
  #mostRefs = Number.POSITIVE_INFINITY
  #takesPushOptions = true

  constructor(git: Git, address: RemoteAddress, help: RemoteHelp) {
    this.name = address.name
    this.#git = git
    this.#help = help
  }

  /** Only the remote knows its tips: actions/checkout points `origin/<branch>` at the event's commit. */
  async list(otherRefs: readonly string[] = []): Promise<RemoteRefs> {
    const patterns = ['HEAD', 'refs/heads/*', 'refs/tags/*', `${RECORDS}*`, ...otherRefs]
    const lines = linesOf(await this.#read(['ls-remote', '--symref', REMOTE, ...patterns]))
    const defaultBranch = lines[0]?.match(/^ref: refs\/heads\/(.+)\tHEAD$/)?.[1]
    const [tips, records] = [new Map<string, string>(), new Map<string, string>()]
    for (const line of lines) {
      const [, sha, ref] = line.match(/^(\w+)\t(refs\/(?!tags\/)[^^]+)$/) ?? []
      if (sha && ref) (ref.startsWith(RECORDS) ? records : tips).set(ref, sha)
    }
    return { defaultBranch, tips, tags: parseTags(lines), records }
  }

  async fetch(refspecs: readonly string[], { unshallow = false } = {}): Promise<void> {
    await this.#read([...FETCH, ...(unshallow ? ['--unshallow'] : []), REMOTE, ...refspecs])
  }

  /** Fetches objects by their ids, and changes no ref. */
  async fetchObjects(ids: readonly string[]): Promise<void> {
    await this.#read([...FETCH, '--no-write-fetch-head', '--stdin', REMOTE], asInput(ids))
  }

  /**
   * Pushes exactly these refs, all or none wherever the server can promise that. Where it limits the refs in one push
   * they go in several, by name, so that racing runs still collide on the first.
   */
  async push(updates: readonly Push[], { isAtomic = true, startsPipelines = false }: PushOptions = {}): Promise<void> {
    const left = updates.toSorted((a, b) => (a.ref < b.ref ? -1 : 1))
    while (left.length > 0) {
      const batch = left.slice(0, this.#mostRefs)
      const option = this.#takesPushOptions && !startsPipelines ? this.#help.quietPushOption : undefined
      const ran = await this.#pushOnce(batch, isAtomic, option)
      const limit = ran.ok ? undefined : refLimitIn(ran, batch.length)
      if (limit) this.#mostRefs = limit
      else if (option && /does not support push options/.test(ran.stderr)) this.#takesPushOptions = false
      else if (ran.ok) await mirrorRefs(this.#git, this.#withTracking(left.splice(0, batch.length)))
      else throw failureOf(this.name, true, ran, this.#help.pushAdvice)
    }
  }

  /** git updates no tracking branch after a push to an address, as one with the spare token is. */
  #withTracking(updates: readonly Push[]): Push[] {
    return updates.flatMap((update) => {
      const branch = branchOf(update.ref)
      return branch ? [update, { ...update, ref: `refs/remotes/${this.name}/${branch}` }] : [update]
    })
  }

  async #pushOnce(updates: readonly Push[], isAtomic: boolean, option: string | undefined): Promise<Ran> {
    const flags = ['--porcelain', '--no-follow-tags', '--no-signed', '--recurse-submodules=no']
    if (option) flags.push(`--push-option=${option}`)
    const leases = updates.flatMap(({ ref, replacing }) =>
      replacing !== undefined ? [`--force-with-lease=${ref}:${replacing}`] : [],
    )
    const refspecs = updates.map(({ ref, object }) => `${object ?? ''}:${ref}`)
    const ran = await this.#call(['push', ...flags, ...(isAtomic ? ['--atomic'] : []), ...leases, REMOTE, ...refspecs])
    if (!isAtomic || !/does not support --atomic/.test(ran.stderr)) return ran
    // A tag says that it has a record, so it must not get through without it.
    const records = updates.filter(({ ref }) => ref.startsWith(RECORDS))
    const others = updates.filter((update) => !records.includes(update))
    const first = records.length > 0 && others.length > 0 ? await this.#pushOnce(records, false, option) : undefined
    return first?.ok === false ? first : this.#pushOnce(first ? others : updates, false, option)
  }

  async #read(args: Args, input?: string): Promise<Buffer> {
    const ran = await this.#call(args, input)
    if (!ran.ok) throw failureOf(this.name, false, ran)
    return ran.stdout
  }

  async #call(args: Args, input?: string): Promise<Ran> {
    const hadSpare = this.#spare !== undefined
    const ran = await this.#attempt(args, input)
    const access = ran.ok || hadSpare || !mayBeOfCredentials(ran) ? undefined : await this.#help.findSpare()
    if (!access) return ran
    // The empty helper turns the user's own off. They would be asked to store our token.
    const config = ['credential.helper=', `credential.helper=${TOKEN_HELPER}`]
    // A header that actions/checkout has left would beat any helper.
    if (await this.#git.ask(['config', '--name-only', '--get-regexp', '^http\\..*extraheader$', '^[Aa][Uu][Tt][Hh]']))
      config.push(`http.${access.url}.extraheader=`)
    this.#spare = { ...access, config }
    return this.#attempt(args, input)
  }

  #attempt(args: Args, input: string | undefined): Promise<Ran> {
    const { context } = this.#git
    const { url = this.name, token, config = [] } = this.#spare ?? {}
    const login = token ? { DRIPIP_GIT_USER: new URL(url).username || 'x-access-token' } : {}
    const limit = timeLimitMs(context)
    const stall = ['http.lowSpeedLimit=1', `http.lowSpeedTime=${Math.ceil(limit / 1000)}`]
    const noSshPrompt = context.withTerminal ? {} : { SSH_ASKPASS_REQUIRE: 'force', SSH_ASKPASS: 'false' }
    const addressed = args.map((arg) => (arg === REMOTE ? url : arg))
    const isTransfer = args[0] === 'fetch' || addressed.some((arg) => arg.includes(BUILD_REFS))
    return this.#git.attempt(addressed, {
      isBlocking: false,
      input,
      config: [...stall, ...config],
      env: { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never', DRIPIP_GIT_TOKEN: token, ...login, ...noSshPrompt },
      timeLimitMs: limit * (isTransfer ? TRANSFER_FACTOR : 2),
    })
  }
}
