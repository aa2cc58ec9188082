// Works out what CI must set up for the project: submodules, LFS, Node, the package manager, and the commands to run.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import minVersion from 'semver/ranges/min-version.js'
import validRange from 'semver/ranges/valid.js'
import { detectPackageManager } from '../../npm/package-managers.ts'
import { pickStringValues } from '../../primitives/objects.ts'
import { quoteForShell } from '../../primitives/text.ts'
import { listMembersInBuildOrder } from '../../project/build-scripts.ts'
import type { Manifest } from '../../project/manifest.ts'
import type { Project } from '../../project/project.ts'
import { PNPM_WORKSPACE_FILE } from '../../project/workspace.ts'
import { listFolderAndParents, readTextOrEmpty, toRelativePosixPath } from '../../system/files.ts'
import { isBuildRunByScripts } from '../settings/build.ts'
import { chooseDripipToInstall } from './dripip-version.ts'
import { findProjectNodeVersion, listInstallableVersions, readDevEngineRange } from './engines.ts'
import { renderGlobalInstall, type WorkflowFacts } from './templates/facts.ts'

/** The majors of npm to choose from, best first. npm 12 is last because it changes what an install does. */
const NPM_MAJORS = ['11', '10', '12']
const LAST_NODE_WITH_COREPACK = 24

type Toolchain = Pick<
  WorkflowFacts,
  'hasSubmodules' | 'usesLfs' | 'node' | 'manager' | 'bun' | 'install' | 'build' | 'test' | 'dripip'
> & {
  /** This is undefined when the project names no Node, or uses an alias such as `lts/*`. */
  nodeMajor: number | undefined
}

export function detectToolchain(project: Project, repositoryRoot: string): Toolchain {
  const { root, members } = project
  const { command, install, installUnlocked, lockfiles, testMembers } = detectPackageManager(root)
  const folders = listFolderAndParents(root.dir, repositoryRoot)
  const node = findProjectNodeVersion(root, folders)
  const nodeMajor = Number.parseInt(node?.version ?? '', 10) || undefined
  const hasTests = ({ scripts }: Manifest): boolean => !!scripts.test && !scripts.test.includes('no test specified')
  const test = hasTests(root) ? `${command} run test` : members.some(hasTests) ? testMembers : undefined
  const isBuiltByTest = hasTests(root) && isBuildRunByScripts(root.scripts, ['pretest', 'test'])
  const usesLfs = [...folders, ...members.map(({ dir }) => dir)].some((dir) =>
    /filter=lfs/.test(readTextOrEmpty(join(dir, '.gitattributes'))),
  )
  const hasCorepack = !node || (nodeMajor ?? Number.POSITIVE_INFINITY) <= LAST_NODE_WITH_COREPACK
  const hasLockfile = lockfiles.some((file) => existsSync(join(root.dir, file)))
  return {
    hasSubmodules: existsSync(join(repositoryRoot, '.gitmodules')),
    usesLfs,
    node: node && { ...node, file: toRelativePosixPath(repositoryRoot, node.file) },
    nodeMajor,
    manager: listManagerInstallCommands(root, hasCorepack),
    bun: command === 'bun' ? { version: readBunVersion(root) } : undefined,
    install: root.hasNoPackageJson ? undefined : hasLockfile ? install : installUnlocked,
    build: test && !isBuiltByTest ? chooseBuildCommand(project) : undefined,
    test,
    dripip: chooseDripipToInstall(root),
  }
}

/** Returns a command that runs the root's build script, or else those of the members, dependencies first. */
function chooseBuildCommand({ root, members }: Project): string | undefined {
  const { command, buildMembers } = detectPackageManager(root)
  if (root.scripts.build) return `${command} run build`
  const built = members.filter(({ scripts }) => scripts.build)
  if (built.length === 0) return undefined
  if (buildMembers) return buildMembers
  // npm builds workspaces in the order of its flags. Projects on Yarn 1 use this npm command too.
  const ordered = listMembersInBuildOrder(members, members).filter((member) => built.includes(member))
  const flags = ordered.map(({ dir }) => `--workspace ${quoteForShell(toRelativePosixPath(root.dir, dir))}`)
  return `npm run build ${flags.join(' ')}`
}

function readPinnedManagerVersion({ json }: Manifest): string | undefined {
  return String(json.packageManager).match(/^\w+@(\d[\w.-]*)/)?.[1]
}

function readBunVersion(root: Manifest): string | undefined {
  const inFile = readTextOrEmpty(join(root.dir, '.bun-version')).trim()
  return readPinnedManagerVersion(root) ?? (inFile || readDevEngineRange(root, 'packageManager', 'bun'))
}

function listManagerInstallCommands(root: Manifest, hasCorepack: boolean): string[] {
  const { command } = detectPackageManager(root)
  const pinned = readPinnedManagerVersion(root)
  const range = readDevEngineRange(root, 'packageManager', 'npm')
  const npm = pinned ?? (range && listInstallableVersions(range, NPM_MAJORS)[0])
  if (command === 'npm') return npm ? [renderGlobalInstall(`npm@${npm}`)] : []
  if (command === 'bun') return [renderGlobalInstall(`bun@${readBunVersion(root) ?? 'latest'}`)]
  if (pinned) return [...(hasCorepack ? [] : [renderGlobalInstall('corepack')]), 'corepack enable']
  return [renderGlobalInstall(command === 'pnpm' ? `pnpm@${inferUnpinnedPnpmMajor(root)}` : chooseYarnToInstall(root))]
}

export function detectPnpmMajor(root: Manifest): number {
  return Number.parseInt(readPinnedManagerVersion(root) ?? inferUnpinnedPnpmMajor(root), 10)
}

/** The newest pnpm refuses some things that older ones installed silently, so we work out the project's own major. */
function inferUnpinnedPnpmMajor(root: Manifest): string {
  const { dir, json } = root
  const modules = readTextOrEmpty(join(dir, 'node_modules/.modules.yaml'))
  const installedBy = modules.match(/packageManager"?: "?pnpm@(\d+)/)?.[1]
  const declared = readDevEngineRange(root, 'packageManager', 'pnpm') ?? pickStringValues(json.engines).pnpm
  const lockfile = Number(readTextOrEmpty(join(dir, 'pnpm-lock.yaml')).match(/^lockfileVersion: '?([\d.]+)/m)?.[1] ?? 9)
  // pnpm 10 writes the same lockfile as 9, and is the first to keep settings in its workspace file.
  const hasSettings = /^(?!packages|catalogs?)\w+:/m.test(readTextOrEmpty(join(dir, PNPM_WORKSPACE_FILE)))
  const byLockfile = lockfile < 6 ? 7 : lockfile < 9 ? 8 : hasSettings ? 10 : 9
  const least = declared && validRange(declared) ? minVersion(declared)?.major : undefined
  return installedBy ?? String(Math.max(byLockfile, least ?? 0))
}

/** Yarn 1 is enough when `yarnPath` is set, since it hands over to the release named there. */
function chooseYarnToInstall({ dir }: Manifest): string {
  const lockfile = Number(readTextOrEmpty(join(dir, 'yarn.lock')).match(/^__metadata:\s+version: (\d+)/m)?.[1])
  if (!lockfile || /^yarnPath:/m.test(readTextOrEmpty(join(dir, '.yarnrc.yml')))) return 'yarn@1'
  return `@yarnpkg/cli-dist@${lockfile < 7 ? 3 : 4}`
}
