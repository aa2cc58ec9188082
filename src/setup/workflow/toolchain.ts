// The tools that the project's own files ask for: its checkout's extras, its Node, its manager and its dripip.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import minVersion from 'semver/ranges/min-version.js'
import validRange from 'semver/ranges/valid.js'
import { managerOf } from '../../npm/managers.ts'
import { shellWord } from '../../primitives/text.ts'
import { withNeededMembers } from '../../project/builds.ts'
import type { Manifest } from '../../project/manifest.ts'
import type { Project } from '../../project/project.ts'
import { PNPM_WORKSPACE } from '../../project/workspace.ts'
import { foldersUpFrom, slashedPath, textOf } from '../../system/files.ts'
import { stringsOf } from '../../system/json.ts'
import { runsBuild } from '../build-setting.ts'
import { dripipOf } from './dripip-version.ts'
import { devEngineRange, nodeOf, versionsIn } from './engines.ts'
import { installingGlobally, type WorkflowFacts } from './templates/facts.ts'

/** Best first. npm 12 changes what an install does. */
const NPM_MAJORS = ['11', '10', '12']
/** Later versions of Node come without it. */
const LAST_NODE_WITH_COREPACK = 24

type Tools = Pick<
  WorkflowFacts,
  'hasSubmodules' | 'usesLfs' | 'node' | 'manager' | 'bun' | 'install' | 'build' | 'test' | 'dripip'
> & {
  /** Nothing when the project names none, or names it as `lts/*` does. */
  nodeMajor: number | undefined
}

export function toolsOf(project: Project, repositoryRoot: string): Tools {
  const { root, members } = project
  const { command, install, installUnlocked, lockfiles, testMembers } = managerOf(root)
  const folders = foldersUpFrom(root.dir, repositoryRoot)
  const node = nodeOf(root, folders)
  const nodeMajor = Number.parseInt(node?.version ?? '', 10) || undefined
  const hasTests = ({ scripts }: Manifest): boolean => !!scripts.test && !scripts.test.includes('no test specified')
  const test = hasTests(root) ? `${command} run test` : members.some(hasTests) ? testMembers : undefined
  const isBuiltByTest = hasTests(root) && runsBuild(root.scripts, ['pretest', 'test'])
  const usesLfs = [...folders, ...members.map(({ dir }) => dir)].some((dir) =>
    /filter=lfs/.test(textOf(join(dir, '.gitattributes'))),
  )
  return {
    hasSubmodules: existsSync(join(repositoryRoot, '.gitmodules')),
    usesLfs,
    node: node && { ...node, file: slashedPath(repositoryRoot, node.file) },
    nodeMajor,
    manager: managerCommands(root, !node || (nodeMajor ?? Number.POSITIVE_INFINITY) <= LAST_NODE_WITH_COREPACK),
    bun: command === 'bun' ? { version: bunVersionOf(root) } : undefined,
    install: root.isBare
      ? undefined
      : lockfiles.some((file) => existsSync(join(root.dir, file)))
        ? install
        : installUnlocked,
    build: test && !isBuiltByTest ? buildCommand(project) : undefined,
    test,
    dripip: dripipOf(root),
  }
}

/** Runs the root's build script, or else those of the members, dependencies first. */
function buildCommand({ root, members }: Project): string | undefined {
  const { command, buildMembers } = managerOf(root)
  if (root.scripts.build) return `${command} run build`
  const built = members.filter(({ scripts }) => scripts.build)
  if (built.length === 0) return undefined
  if (buildMembers) return buildMembers
  // npm keeps the order that it is given, and stands in for Yarn 1.
  const ordered = withNeededMembers(members, members).filter((member) => built.includes(member))
  const flags = ordered.map(({ dir }) => `--workspace ${shellWord(slashedPath(root.dir, dir))}`)
  return `npm run build ${flags.join(' ')}`
}

function pinnedVersionOf({ json }: Manifest): string | undefined {
  return String(json.packageManager).match(/^\w+@(\d[\w.-]*)/)?.[1]
}

function bunVersionOf(root: Manifest): string | undefined {
  return (
    pinnedVersionOf(root) ??
    (textOf(join(root.dir, '.bun-version')).trim() || devEngineRange(root, 'packageManager', 'bun'))
  )
}

function managerCommands(root: Manifest, hasCorepack: boolean): string[] {
  const { command } = managerOf(root)
  const pinned = pinnedVersionOf(root)
  const range = devEngineRange(root, 'packageManager', 'npm')
  const npm = pinned ?? (range && versionsIn(range, NPM_MAJORS)[0])
  if (command === 'npm') return npm ? [installingGlobally(`npm@${npm}`)] : []
  if (command === 'bun') return [installingGlobally(`bun@${bunVersionOf(root) ?? 'latest'}`)]
  if (pinned) return [...(hasCorepack ? [] : [installingGlobally('corepack')]), 'corepack enable']
  return [installingGlobally(command === 'pnpm' ? `pnpm@${pnpmVersionOf(root)}` : yarnOf(root))]
}

export function pnpmMajorOf(root: Manifest): number {
  return Number.parseInt(pinnedVersionOf(root) ?? pnpmVersionOf(root), 10)
}

/** The newest pnpm refuses what an older one installed without a word, so the project's own major is worked out. */
function pnpmVersionOf(root: Manifest): string {
  const { dir, json } = root
  const installedBy = textOf(join(dir, 'node_modules/.modules.yaml')).match(/packageManager"?: "?pnpm@(\d+)/)?.[1]
  const declared = devEngineRange(root, 'packageManager', 'pnpm') ?? stringsOf(json.engines).pnpm
  const lockfile = Number(textOf(join(dir, 'pnpm-lock.yaml')).match(/^lockfileVersion: '?([\d.]+)/m)?.[1] ?? 9)
  // pnpm 10 writes the same lockfile as 9, and is the first to keep settings in its workspace file.
  const hasSettings = /^(?!packages|catalogs?)\w+:/m.test(textOf(join(dir, PNPM_WORKSPACE)))
  const byLockfile = lockfile < 6 ? 7 : lockfile < 9 ? 8 : hasSettings ? 10 : 9
  const least = declared && validRange(declared) ? minVersion(declared)?.major : undefined
  return installedBy ?? String(Math.max(byLockfile, least ?? 0))
}

/** Yarn 1 also starts the release that `yarnPath` names. */
function yarnOf({ dir }: Manifest): string {
  const lockfile = Number(textOf(join(dir, 'yarn.lock')).match(/^__metadata:\s+version: (\d+)/m)?.[1])
  if (!lockfile || /^yarnPath:/m.test(textOf(join(dir, '.yarnrc.yml')))) return 'yarn@1'
  return `@yarnpkg/cli-dist@${lockfile < 7 ? 3 : 4}`
}
