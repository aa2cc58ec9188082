// What is so, read from the servers' own state and never through dripip.

import { latestRelease, type Release } from '../github/state.ts'
import { outputOf } from '../run.ts'
import type { History, Package } from './history.ts'

export type State = 'claimed' | 'staged' | 'scanning' | 'published' | 'yanked' | 'blocked'

export interface Version {
  pkg: Package
  /** `name@version` */
  id: string
  version: string
  tag: string
  commit: string
  state: State
  isStable: boolean
  /** The registry has taken it, whether or not it shows it. */
  isStored: boolean
  isInGit?: boolean
  /** Ranges by name, once it is stored or staged. */
  needs: Record<string, string>
}

export interface Truth {
  /** Lowest first. */
  versions: Version[]
  distTags: Map<Package, Record<string, string>>
  /** The commit of each git tag. */
  tags: Record<string, string>
  records: { ref: string; text: string }[]
  /** Those that are no drafts. */
  pages: Release[]
  latestPage?: string
}

export const isAbove = (one: Version, other: Version): boolean => Bun.semver.order(one.version, other.version) > 0
export const labelOf = ({ pkg, version }: Version): string => `${pkg.short}@${version}`
export const versionsOf = ({ versions }: Truth, pkg: Package): Version[] => versions.filter((one) => one.pkg === pkg)
export const inState = ({ versions }: Truth, ...states: State[]): Version[] =>
  versions.filter(({ state }) => states.includes(state))
export const pageOf = ({ pages }: Truth, { tag }: Version) => pages.find((page) => page.tag_name === tag)

/** A product's release is out only once all its members are. */
export function isWhole({ versions }: Truth, { tag }: Version, ...states: State[]): boolean {
  return versions.every((one) => one.tag !== tag || states.includes(one.state))
}

/** The siblings' versions that would do for this one, if they were out. */
export function fitting({ versions }: Truth, { needs }: Version): Version[] {
  return versions.filter(({ pkg, version }) => needs[pkg.name] && Bun.semver.satisfies(version, needs[pkg.name]))
}

export function lacksSibling(truth: Truth, one: Version): boolean {
  const fits = fitting(truth, one).some(({ isStored, state }) => isStored && state !== 'blocked')
  return Object.keys(one.needs).length > 0 && !fits
}

async function readRefs({ world }: History): Promise<Pick<Truth, 'tags' | 'records'>> {
  const format = '--format=%(refname)%00%(objectname)%00%(*objectname)%00%(contents)%01'
  const listing = await world.github.git('for-each-ref', format, 'refs/tags', 'refs/dripip')
  const refs = listing.split('\x01').map((entry) => entry.trimStart().split('\0'))
  const under = (prefix: string) => refs.filter(([ref]) => ref.startsWith(prefix))
  return {
    tags: Object.fromEntries(under('refs/tags/').map(([ref, object, peeled]) => [ref.slice(10), peeled || object])),
    records: under('refs/dripip/').map(([ref, , , text]) => ({ ref, text })),
  }
}

function versionsIn(history: History, pkg: Package, tags: Truth['tags'], stored = {}): Version[] {
  const npm = history.world.npm.state
  const items = npm.staged.filter(({ packageName }) => packageName === pkg.name)
  const staged = Object.assign({}, ...items.map(({ document }) => document.versions))
  const tagged = Object.keys(tags).flatMap((tag) => tag.match(`^${pkg.tagPrefix}(\\d+\\.\\d+\\.\\d+.*)`)?.[1] ?? [])

  function stateOf(version: string, id: string): State {
    if (!stored[version]) return staged[version] ? 'staged' : 'claimed'
    if (stored[version].deprecated || history.yankedWhileHidden.has(id)) return 'yanked'
    return npm.blocked.has(id) ? 'blocked' : npm.scanning.has(id) ? 'scanning' : 'published'
  }
  return [...new Set([...tagged, ...Object.keys({ ...stored, ...staged })])].map((version) => {
    const [id, tag, manifest] = [`${pkg.name}@${version}`, pkg.tagPrefix + version, stored[version] ?? staged[version]]
    return {
      pkg,
      id,
      version,
      tag,
      commit: manifest?.gitHead ?? tags[tag],
      state: stateOf(version, id),
      isStable: !version.includes('-'),
      isStored: version in stored,
      needs: manifest?.dependencies ?? {},
    }
  })
}

/** A preview that is kept in git is out once its tarball is there, which says what it needs. */
async function withBuild({ world }: History, { records }: Pick<Truth, 'records'>, one: Version): Promise<Version> {
  const has = (name: string): boolean => records.some(({ ref }) => ref === `refs/dripip/${name}`)
  if (!has(`builds/${one.id}`)) return one
  const file = `refs/dripip/builds/${one.id}:${one.pkg.name.replace('@', '').replace('/', '~')}-${one.version}.tgz`
  const script = 'git cat-file blob "$0" | tar -xzO package/package.json'
  const json = await outputOf('sh', ['-c', script, file], { cwd: world.github.gitDir, env: { PATH: process.env.PATH } })
  const { gitHead, dependencies = {} } = JSON.parse(json)
  const state = has(`yanked/${one.tag}`) ? 'yanked' : 'published'
  return { ...one, commit: gitHead, state, isInGit: true, needs: dependencies }
}

async function readTruth(history: History): Promise<Truth> {
  const { world, packages } = history
  const [refs, ...packuments] = await Promise.all([
    readRefs(history),
    ...packages.map(({ name }) => world.packument(name)),
  ])
  const listed = packages.flatMap((pkg, index) => versionsIn(history, pkg, refs.tags, packuments[index]?.versions))
  const versions = await Promise.all(listed.map((one) => withBuild(history, refs, one)))
  return {
    ...refs,
    versions: versions.sort((one, other) => Bun.semver.order(one.version, other.version)),
    distTags: new Map(packages.map((pkg, index) => [pkg, packuments[index]?.['dist-tags'] ?? {}])),
    pages: structuredClone(world.github.state.releases.filter(({ draft }) => !draft)),
    latestPage: latestRelease(world.github.state)?.tag_name,
  }
}

/** Reads the truth anew, and tells what has changed. `isWitnessed` is for a run that met no fault. */
export async function observe(history: History, { isWitnessed }: { isWitnessed: boolean }): Promise<string> {
  const { truth: before, unwitnessed, blockedBefore, world } = history
  const truth = await readTruth(history)
  history.truth = truth
  const was = ({ id }: Version) => before.versions.find((one) => one.id === id)
  const changed = truth.versions.filter((one) => one.state !== was(one)?.state)
  for (const one of changed) {
    if (isWitnessed) unwitnessed.delete(one.id)
    else unwitnessed.add(one.id)
    if (one.state === 'staged') history.everStaged.add(one.id)
    if ((one.isStored && !was(one)?.isStored) || (one.isInGit && !was(one)))
      blockedBefore.set(one.id, world.npm.state.hasStatusRoute ? [...world.npm.state.blocked] : [])
  }
  const gone = before.versions.filter(({ id }) => !truth.versions.some((one) => one.id === id))
  return [...changed.map((one) => `${labelOf(one)} ${one.state}`), ...gone.map((one) => `${labelOf(one)} gone`)].join(
    ', ',
  )
}
