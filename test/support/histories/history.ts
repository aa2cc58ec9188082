// One history: its project, its commits, and what the model remembers beyond the servers' own state.

import { rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from '../files.ts'
import type { NpmStandIn } from '../npm/index.ts'
import { manifest } from '../scenario.ts'
import { touching, workspace } from '../workspace.ts'
import type { Checkout, World } from '../world.ts'
import { type Random, seeded } from './random.ts'
import type { Truth } from './truth.ts'

export const TRUNK = 'main'

export interface Package {
  name: string
  short: string
  /** What the git tags of its versions start with, and those of its pointers. */
  tagPrefix: string
  pointerPrefix: string
}

export interface Commit {
  sha: string
  /** No other commit's subject holds this one. */
  subject: string
  /** Nothing for a chore. */
  releases?: Package
  /** This commit's sha, and those of all before it. */
  ancestry: string[]
}

export interface Rollback {
  to: string
  /** How things stood just before. */
  before: Truth
  /** Whether something has happened that may, and need not, have ended it. */
  mayBeOver: boolean
}

export interface History {
  world: World & { npm: NpmStandIn }
  random: Random
  shape: 'package' | 'monorepo' | 'product'
  keepsPreviewsInGit: boolean
  /** Dependencies first. */
  packages: Package[]
  /** Where people commit. dripip always runs in a new clone, as in CI. */
  desk: Checkout
  commits: Map<string, Commit>
  tips: Map<string, Commit>
  /** The version branch, once there is one. */
  line?: { branch: string; major: number }
  parcel?: { folder: string; command: string; commit: string; before: Truth }
  rollbacks: Map<Package, Rollback>
  /** Each of these holds `name@version`. */
  yankedWhileHidden: Set<string>
  everStaged: Set<string>
  /** What became of these was not seen by any run that could write it down. */
  unwitnessed: Set<string>
  /** The siblings that the registry was known to have blocked when each version was uploaded. */
  blockedBefore: Map<string, string[]>
  /** As of the last event. */
  truth: Truth
  story: string[]
  /** The first breach of each invariant. */
  breaches: Map<string, string>
}

export async function startHistory(world: History['world'], seed: number): Promise<History> {
  const random = seeded(seed)
  const shape = (['package', 'monorepo', 'package', 'monorepo', 'product'] as const)[seed % 5]
  const range = random.pick(['*', 'workspace:*'])
  const keepsPreviewsInGit = seed % 4 === 3
  const dripip = {
    ...(shape === 'product' && { groups: [['*']], tagFormat: 'v{version}' }),
    ...(keepsPreviewsInGit && { publishTo: { preview: 'git' } }),
  }
  const members = { kit: {}, app: { dependencies: { '@/kit': range } } }
  const desk = await world.project(
    shape === 'package' ? manifest(world, { dripip }) : workspace(world, members, { dripip }),
  )
  const sha = await desk.head()
  const first = { sha, subject: 'start', ancestry: [sha] }
  return {
    world,
    random,
    shape,
    keepsPreviewsInGit,
    packages: packagesOf(world, shape),
    desk,
    commits: new Map([[sha, first]]),
    tips: new Map([[TRUNK, first]]),
    rollbacks: new Map(),
    yankedWhileHidden: new Set(),
    everStaged: new Set(),
    unwitnessed: new Set(),
    blockedBefore: new Map(),
    truth: { versions: [], distTags: new Map(), tags: {}, records: [], pages: [] },
    story: [
      shape === 'package' ? 'one package' : `a ${shape}, in which app needs kit at ${range}`,
      `previews go to ${keepsPreviewsInGit ? 'git' : 'npm'}`,
    ],
    breaches: new Map(),
  }
}

function packagesOf(world: World, shape: History['shape']): Package[] {
  if (shape === 'package') return [{ name: world.name, short: 'widget', tagPrefix: '', pointerPrefix: '' }]
  return ['kit', 'app'].map((short) => {
    const name = `${world.scope}/${short}`
    const [tagPrefix, pointerPrefix] = shape === 'product' ? ['v', ''] : [`${name}@`, `${name}@`]
    return { name, short, tagPrefix, pointerPrefix }
  })
}

/** Commits a change to one package, and pushes it. */
export async function commit(history: History, type: string, pkg: Package, branch = TRUNK): Promise<void> {
  const { desk, commits, tips, shape, story } = history
  const subject = `change ${commits.size} of ${pkg.short}`
  const { ancestry, sha: parent } = tips.get(branch)
  if (history.line) await desk.git('checkout', '--quiet', '--detach', parent)
  const sha = await desk.commit(
    `${type}: ${subject}`,
    shape === 'package' ? { 'change.txt': subject } : touching(pkg.short),
  )
  await desk.push(`HEAD:refs/heads/${branch}`)
  const made = { sha, subject, releases: type === 'chore' ? undefined : pkg, ancestry: [...ancestry, sha] }
  commits.set(sha, made)
  tips.set(branch, made)
  story.push(`commit "${type}: ${subject}"${branch === TRUNK ? '' : ` on ${branch}`}`)
}

/** Whether `later` is that commit, or comes after it. */
export function reaches({ commits }: History, later: string, earlier: string): boolean {
  return commits.get(later).ancestry.includes(earlier)
}

/** Lays the stand-in out as npm is, so that dripip reads its version from a file there too. */
export function useQuickNpm({ dir }: World): void {
  const script = `#!${process.execPath}\nimport ${JSON.stringify(join(import.meta.dir, 'quick-npm.ts'))}\n`
  writeFiles(dir, { 'npm/package.json': { name: 'npm', version: '11.15.0' }, 'npm/bin/npm': script }, 0o755)
  rmSync(join(dir, 'bin/npm'))
  symlinkSync(join(dir, 'npm/bin/npm'), join(dir, 'bin/npm'))
}
