import { warn } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import type { Tags } from '../git/tags.ts'
import { type RegistryMetadata, readMetadata } from '../npm/metadata.ts'
import type { Npm, Registry } from '../npm/npm.ts'
import { listStaged, type StagedItem } from '../npm/staging.ts'
import { peekAtDistTags, readStatus } from '../npm/status.ts'
import { sortTags, type VersionTag } from '../plan/history/version-tags.ts'
import type { Entry } from '../plan/state/record.ts'
import type { Sighting } from '../plan/state/state.ts'
import { cached, once } from '../primitives/tasks.ts'
import { phrase } from '../problems/phrase.ts'
import { Failure, problem } from '../problems/problem.ts'
import { type ManagerRegistry, readManagerRegistries } from '../project/manager-registry.ts'
import type { Package } from '../project/project.ts'
import type { Checkout } from './checkout.ts'

/** Without a token, a private package looks just like one that has no versions. */
export function mayBePrivate({ name }: Package, metadata: RegistryMetadata | undefined): boolean {
  return name.startsWith('@') && metadata?.versions.size === 0
}

/** Builds in git need no npm credentials, so a registry that demands credentials even to be read counts as empty. */
export function unlessUnreadable(
  reading: Promise<Map<string, RegistryMetadata>>,
): Promise<Map<string, RegistryMetadata>> {
  return reading.catch((error: unknown) =>
    error instanceof Failure && error.code === 'npm_auth_not_setup' ? new Map() : Promise.reject(error),
  )
}

/** Chooses each package's registry, and reads the package's published and staged versions from it. */
export class Registries {
  readonly #checkout: Checkout
  readonly #npm: Npm
  readonly #readTags: () => Promise<Tags>
  readonly #chosen = new Map<string, Promise<Registry>>()
  readonly #staged = new Map<string, Promise<StagedItem[] | undefined>>()
  readonly #readManagerRegistries = once(() =>
    readManagerRegistries(this.#checkout.project.root.dir, this.#npm.context.env),
  )
  readonly #readSortedTags = once(async () => sortTags(await this.#readTags(), this.#checkout.project.packages))

  /** `readTags` returns the remote's tags. It is called only if it is unclear which registry has a package. */
  constructor(checkout: Checkout, npm: Npm, readTags: () => Promise<Tags>) {
    this.#checkout = checkout
    this.#npm = npm
    this.#readTags = readTags
  }

  of(pkg: Package): Promise<Registry> {
    return cached(this.#chosen, pkg.name, () => this.#chooseRegistry(pkg))
  }

  /** Reads the metadata once, with no retry. */
  async metadataOf(pkg: Package): Promise<RegistryMetadata> {
    const metadata = await readMetadata(this.#npm, await this.of(pkg))
    if (!metadata.isBorrowed || (await this.#findLastStable(pkg))) return metadata
    return { versions: new Map(), unpublished: new Set(), distTags: new Map(), isBorrowed: true }
  }

  /** Returns the metadata by package name, and leaves out private packages. */
  async metadataOfAll(packages: readonly Package[]): Promise<Map<string, RegistryMetadata>> {
    const published = packages.filter(({ isPrivate }) => !isPrivate)
    const read = async (pkg: Package) =>
      [pkg.name, await retrying(this.#npm.context, () => this.metadataOf(pkg))] as const
    return new Map(await Promise.all(published.map(read)))
  }

  /** Members on the same registry share one request for the list of staged versions. */
  async stagedOf(pkg: Package): Promise<StagedItem[]> {
    return (await this.#readStageList(pkg))?.filter(({ name }) => name === pkg.name) ?? []
  }

  /** Drops the cached list first, since this run may have changed what is staged. */
  async isStillStaged(pkg: Package, item: StagedItem): Promise<boolean> {
    this.#staged.clear()
    return (await this.stagedOf(pkg)).some(({ id }) => id === item.id)
  }

  async #readStageList(pkg: Package): Promise<StagedItem[] | undefined> {
    const registry = await this.of(pkg)
    return cached(this.#staged, registry.url, () => retrying(this.#npm.context, () => listStaged(this.#npm, registry)))
  }

  async isUnreadable(pkg: Package, metadata: RegistryMetadata | undefined): Promise<boolean> {
    return mayBePrivate(pkg, metadata) && !(await this.of(pkg)).hasToken
  }

  /** Asks the registry's other routes about a version that it does not list. */
  async lookFor(pkg: Package, version: string, metadata: RegistryMetadata, { upload }: Entry): Promise<Sighting> {
    const [npm, registry] = [this.#npm, await this.of(pkg)]
    const ask = <T>(read: () => Promise<T>): Promise<T | undefined> =>
      retrying(npm.context, read).catch(() => undefined)
    const status = await ask(() => readStatus(npm, registry, version))
    const mayBeStaged = !status || (status === 'validating' && upload !== 'uploaded')
    const list = mayBeStaged ? await this.#tryReadStageList(pkg) : undefined
    // The dist-tags are read last, so that they show an approval which has just taken the version off the list.
    const distTags = await ask(() => peekAtDistTags(npm, registry))
    const isStaged = list?.some((item) => item.name === pkg.name && item.version === version)
    return { status, isStaged, distTags, isUnreadable: await this.isUnreadable(pkg, metadata) }
  }

  async #tryReadStageList(pkg: Package): Promise<StagedItem[] | undefined> {
    const canList = (await this.of(pkg)).hasToken && (await this.#npm.can('staging').catch(() => false))
    return canList ? this.#readStageList(pkg).catch(() => undefined) : undefined
  }

  /**
   * Returns undefined if the version is not staged or the list cannot be read, since a release can go on without the
   * list.
   */
  async findStaged(pkg: Package, version: string, { fresh = false } = {}): Promise<StagedItem | undefined> {
    if (fresh) this.#staged.clear()
    return (await this.#tryReadStageList(pkg))?.find((item) => item.name === pkg.name && item.version === version)
  }

  /**
   * A stable on HEAD is skipped: it may be tagged and not yet uploaded, so it does not show which registry has the
   * package.
   */
  async #findLastStable(pkg: Package): Promise<VersionTag | undefined> {
    return (await this.#readSortedTags())(pkg).stables.find(({ commit }) => commit !== this.#checkout.repository.head)
  }

  async #chooseRegistry(pkg: Package): Promise<Registry> {
    const npm = this.#npm
    // Every package manager obeys publishConfig, so a registry that is named there ends the search.
    const isSettled = Object.keys(pkg.publishConfig).some((key) => key.endsWith('registry'))
    const managerRegistry = isSettled ? undefined : (await this.#readManagerRegistries())(pkg.name)
    const npmRegistry = await npm.registryOf(pkg)
    if (!managerRegistry || managerRegistry.url === npmRegistry.url) return npmRegistry

    const conflict = `${managerRegistry.file} names the registry ${managerRegistry.url} for ${pkg.name}`
    const fix = `Say which is right with publishConfig.registry in ${pkg.file}.`
    const details = { file: managerRegistry.file, key: 'registry' }
    if (await this.#hasLastStable(npmRegistry, pkg, managerRegistry)) {
      warn(
        npm.context,
        problem(
          'setting_ignored',
          phrase`${conflict}. It stays on ${npmRegistry.url}, which has its last stable.`,
          fix,
          details,
        ),
      )
      return npmRegistry
    }
    if (!npm.namedRegistry(pkg)) return npm.registryOf(pkg, managerRegistry.url)
    throw new Failure(
      problem('invalid_config', `${conflict}, and npm's settings name ${npmRegistry.url}.`, fix, details),
    )
  }

  async #hasLastStable(registry: Registry, pkg: Package, { isForPublishing }: ManagerRegistry): Promise<boolean> {
    const tag = await this.#findLastStable(pkg)
    if (!tag) return false
    const metadata = await retrying(this.#npm.context, () => readMetadata(this.#npm, registry)).catch(
      (error: unknown) => {
        // A project that publishes elsewhere may well be unable to reach npm's registry.
        if (!isForPublishing) throw error
      },
    )
    const published = metadata?.versions.get(tag.version.version)
    return published !== undefined && (published.gitHead ?? tag.commit) === tag.commit
  }
}
