// Works out what CI must set up for the project: submodules, LFS, Node, the package manager, and the commands to run.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { detectPackageManager } from '../../npm/package-managers.ts'
import { quoteForShell } from '../../primitives/text.ts'
import { listMembersInBuildOrder } from '../../project/build-scripts-and-order.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import type { Project } from '../../project/read-project.ts'
import { listFolderAndParents, readTextOrEmpty, toRelativePosixPath } from '../../system/files.ts'
import { isBuildRunByScripts } from '../settings/detect-build-script.ts'
import { chooseDripipToInstall } from './dripip-version.ts'
import { findProjectNodeVersion } from './node-version.ts'
import { listCommandsToInstallPackageManager, readBunVersion } from './package-manager-version.ts'
import type { WorkflowTemplateInputs } from './templates/inputs.ts'

const LAST_NODE_WITH_COREPACK = 24

type Toolchain = Pick<
  WorkflowTemplateInputs,
  'hasSubmodules' | 'usesLfs' | 'node' | 'manager' | 'bun' | 'install' | 'build' | 'test' | 'dripip'
> & {
  /** The project's major version of Node. Undefined when it names none, or uses an alias such as `lts/*`. */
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
    manager: listCommandsToInstallPackageManager(root, hasCorepack),
    bun: command === 'bun' ? { version: readBunVersion(root) } : undefined,
    install: root.hasNoPackageJson ? undefined : hasLockfile ? install : installUnlocked,
    build: test && !isBuiltByTest ? chooseBuildCommand(project) : undefined,
    test,
    dripip: chooseDripipToInstall(root),
  }
}

/** Returns a command that runs the root's build script, or else those of a monorepo's packages, dependencies first. */
function chooseBuildCommand({ root, members }: Project): string | undefined {
  const { command, buildMembers } = detectPackageManager(root)
  if (root.scripts.build) return `${command} run build`
  const built = members.filter(({ scripts }) => scripts.build)
  if (built.length === 0) return undefined
  if (buildMembers) return buildMembers
  // npm builds workspaces in the order of its flags, so we list dependencies first. Yarn 1 projects use this too.
  const ordered = listMembersInBuildOrder(members, members).filter((member) => built.includes(member))
  const flags = ordered.map(({ dir }) => `--workspace ${quoteForShell(toRelativePosixPath(root.dir, dir))}`)
  return `npm run build ${flags.join(' ')}`
}
