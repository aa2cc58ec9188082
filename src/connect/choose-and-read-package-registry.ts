import { warn } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import type { TagsByName } from '../git/read-and-write-tags.ts'
import { type RegistryMetadata, readRegistryMetadata } from '../npm/fetch-packument.ts'
import { fetchRegistryVersionStatus, readDistTagsOverHttp } from '../npm/fetch-unlisted-version-status.ts'
import type { Npm, PackageRegistry } from '../npm/run-npm-and-resolve-registry.ts'
import { listStagedVersions, type StagedRegistryVersion } from '../npm/run-stage-commands.ts'
import { groupTagsByPackage, type VersionTag } from '../plan/history/parse-version-tags.ts'
import type { ProgressRecordEntry } from '../plan/state/progress-and-yank-record-formats.ts'
import type { RegistryStatusOfUnlistedVersion } from '../plan/state/version-state.ts'
import { getOrCreate } from '../primitives/collections.ts'
import { computeOnce } from '../primitives/concurrency-and-lazy-values.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem, Failure } from '../problems/problem.ts'
import type { Package } from '../project/read-project.ts'
import {
  loadPackageManagerRegistryLookup,
  type PackageManagerRegistrySetting,
} from '../project/yarn-bun-pnpm-registry.ts'
import type { Checkout } from './open-checkout.ts'

/** Without a token, a scoped package with restricted access looks just like one that has no versions. */
export function isScopedWithNoVisibleVersions({ name }: Package, metadata: RegistryMetadata | undefined): boolean {
  return name.startsWith('@') && metadata?.versions.size === 0
}

/** Builds stored in git need no npm login, so a registry that demands one even to be read counts as empty. */
export function treatRegistryAsEmptyIfLoginNeeded(
  reading: Promise<Map<string, RegistryMetadata>>,
): Promise<Map<string, RegistryMetadata>> {
  return reading.catch((error: unknown) =>
    error instanceof Failure && error.code === 'npm_auth_not_setup' ? new Map() : Promise.reject(error),
  )
}

/** Chooses each package's registry, and reads the package's published and staged versions from it. */
export class PackageRegistryReader {
  readonly #checkout: Checkout
  readonly #npm: Npm
  readonly #readTags: () => Promise<TagsByName>
  readonly #chosen = new Map<string, Promise<PackageRegistry>>()
  readonly #staged = new Map<string, Promise<StagedRegistryVersion[] | undefined>>()
  readonly #readManagerRegistries = computeOnce(() =>
    loadPackageManagerRegistryLookup(this.#checkout.project.root.dir, this.#npm.context.env),
  )
  readonly #readTagsByPackage = computeOnce(async () =>
    groupTagsByPackage(await this.#readTags(), this.#checkout.project.packages),
  )

  /**
   * The `readTags` callback lists the remote's git tags. We call it only if it is unclear which registry has a package.
   */
  constructor(checkout: Checkout, npm: Npm, readTags: () => Promise<TagsByName>) {
    this.#checkout = checkout
    this.#npm = npm
    this.#readTags = readTags
  }

  resolve(pkg: Package): Promise<PackageRegistry> {
    return getOrCreate(this.#chosen, pkg.name, () => this.#chooseRegistry(pkg))
  }

  /** Reads the package's versions and dist-tags from its registry, with no retry. */
  async readMetadata(pkg: Package): Promise<RegistryMetadata> {
    const metadata = await readRegistryMetadata(this.#npm, await this.resolve(pkg))
    if (!metadata.isBorrowed || (await this.#findLastStable(pkg))) return metadata
    return { versions: new Map(), unpublished: new Set(), distTags: new Map(), isBorrowed: true }
  }

  /** Returns each package's versions and dist-tags by package name, and leaves out private packages. */
  async readAllMetadata(packages: readonly Package[]): Promise<Map<string, RegistryMetadata>> {
    const published = packages.filter(({ isPrivate }) => !isPrivate)
    const read = async (pkg: Package) =>
      [pkg.name, await runWithRetries(this.#npm.context, () => this.readMetadata(pkg))] as const
    return new Map(await Promise.all(published.map(read)))
  }

  /** Members on the same registry share one request for the list of staged versions. */
  async listStaged(pkg: Package): Promise<StagedRegistryVersion[]> {
    return (await this.#readStageList(pkg))?.filter(({ name }) => name === pkg.name) ?? []
  }

  /** Asks the registry afresh whether the version is staged, since this command may have approved or rejected it. */
  async isStillStaged(pkg: Package, item: StagedRegistryVersion): Promise<boolean> {
    this.#staged.clear()
    return (await this.listStaged(pkg)).some(({ id }) => id === item.id)
  }

  async #readStageList(pkg: Package): Promise<StagedRegistryVersion[] | undefined> {
    const registry = await this.resolve(pkg)
    return getOrCreate(this.#staged, registry.url, () =>
      runWithRetries(this.#npm.context, () => listStagedVersions(this.#npm, registry)),
    )
  }

  async isUnreadable(pkg: Package, metadata: RegistryMetadata | undefined): Promise<boolean> {
    return isScopedWithNoVisibleVersions(pkg, metadata) && !(await this.resolve(pkg)).hasToken
  }

  /** Finds out why the registry does not list a version, from its status, the staged versions and the dist-tags. */
  async lookUpUnlistedVersion(
    pkg: Package,
    version: string,
    metadata: RegistryMetadata,
    { upload }: ProgressRecordEntry,
  ): Promise<RegistryStatusOfUnlistedVersion> {
    const npm = this.#npm
    const registry = await this.resolve(pkg)
    const ask = <T>(read: () => Promise<T>): Promise<T | undefined> =>
      runWithRetries(npm.context, read).catch(() => undefined)
    const status = await ask(() => fetchRegistryVersionStatus(npm, registry, version))
    const mayBeStaged = !status || (status === 'validating' && upload !== 'uploaded')
    const list = mayBeStaged ? await this.#tryReadStageList(pkg) : undefined
    // The dist-tags are read last, so that they show a version that was approved while the staged list was read.
    const distTags = await ask(() => readDistTagsOverHttp(npm, registry))
    const isStaged = list?.some((item) => item.name === pkg.name && item.version === version)
    return { status, isStaged, distTags, isUnreadable: await this.isUnreadable(pkg, metadata) }
  }

  async #tryReadStageList(pkg: Package): Promise<StagedRegistryVersion[] | undefined> {
    const canList = (await this.resolve(pkg)).hasToken && (await this.#npm.can('staging').catch(() => false))
    return canList ? this.#readStageList(pkg).catch(() => undefined) : undefined
  }

  /**
   * Returns undefined if the version is not staged, or if npm cannot list staged versions, which a release survives.
   */
  async findStaged(pkg: Package, version: string, { fresh = false } = {}): Promise<StagedRegistryVersion | undefined> {
    if (fresh) this.#staged.clear()
    return (await this.#tryReadStageList(pkg))?.find((item) => item.name === pkg.name && item.version === version)
  }

  /** A stable on HEAD is skipped: it may not be uploaded yet, so it cannot show which registry has the package. */
  async #findLastStable(pkg: Package): Promise<VersionTag | undefined> {
    const tagsOf = await this.#readTagsByPackage()
    return tagsOf(pkg).stables.find(({ commit }) => commit !== this.#checkout.repository.head)
  }

  async #chooseRegistry(pkg: Package): Promise<PackageRegistry> {
    const npm = this.#npm
    // Every package manager obeys publishConfig, so a registry that is named there ends the search.
    const isSettled = Object.keys(pkg.publishConfig).some((key) => key.endsWith('registry'))
    const managerRegistry = isSettled ? undefined : (await this.#readManagerRegistries())(pkg.name)
    const npmRegistry = await npm.resolveRegistry(pkg)
    if (!managerRegistry || managerRegistry.url === npmRegistry.url) return npmRegistry

    const conflict = `${managerRegistry.file} names the registry ${managerRegistry.url} for ${pkg.name}`
    const fix = `Say which is right with publishConfig.registry in ${pkg.file}.`
    const details = { file: managerRegistry.file, key: 'registry' }
    if (await this.#hasLastStable(npmRegistry, pkg, managerRegistry)) {
      const summary = mergeableText`${conflict}. It stays on ${npmRegistry.url}, which has its last stable.`
      warn(npm.context, createProblem('setting_ignored', summary, fix, details))
      return npmRegistry
    }
    if (!npm.findConfiguredRegistry(pkg)) return npm.resolveRegistry(pkg, managerRegistry.url)
    throw new Failure(
      createProblem('invalid_config', `${conflict}, and npm's settings name ${npmRegistry.url}.`, fix, details),
    )
  }

  async #hasLastStable(
    registry: PackageRegistry,
    pkg: Package,
    { isForPublishing }: PackageManagerRegistrySetting,
  ): Promise<boolean> {
    const tag = await this.#findLastStable(pkg)
    if (!tag) return false
    const metadata = await runWithRetries(this.#npm.context, () => readRegistryMetadata(this.#npm, registry)).catch(
      (error: unknown) => {
        // If the project is set to publish to another registry, npm's may well be unreachable, so we ignore the error.
        if (!isForPublishing) throw error
      },
    )
    const published = metadata?.versions.get(tag.version.version)
    return published !== undefined && (published.gitHead ?? tag.commit) === tag.commit
  }
}
