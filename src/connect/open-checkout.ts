import { realpathSync, statSync } from 'node:fs'
import { type CiEnvironment, readCiEnvironment } from '../ci/detect-ci-service.ts'
import { type Context, warn } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import {
  type CheckoutState,
  findRemote,
  listTrackedFiles,
  type RemoteNameAndUrl,
  readCheckoutState,
  readClonedDefaultBranch,
} from '../git/query-checkout.ts'
import { readLocalTags, type TagsByName } from '../git/read-and-write-tags.ts'
import { Git } from '../git/run-git.ts'
import { computeOnce } from '../primitives/concurrency-and-lazy-values.ts'
import { fail } from '../problems/problem.ts'
import { tryRestoringFilesAfterKill, waitForCheckoutLock } from '../project/lock-and-restore-stamped-files.ts'
import type { ManifestTransform } from '../project/read-manifest.ts'
import { type Project, readProject } from '../project/read-project.ts'
import type { Settings } from '../project/settings.ts'
import { fillInPullRequestHead } from './pr-head-from-test-merge.ts'

/** The local repository, its project and the CI environment: everything that is known without the network. */
export interface Checkout {
  context: Context
  git: Git
  repository: CheckoutState
  project: Project
  rereadProject: (amend: ManifestTransform) => Promise<Project>
  ci: CiEnvironment
  localTags: TagsByName
  /** The remote's address and its main branch are read on first use, since the quickest commands need neither. */
  remoteAddress: () => Promise<RemoteNameAndUrl | undefined>
  rememberedTrunk: () => Promise<string | undefined>
}

/** Only commands that write wait for another dripip that is packing here, since its build may call those that read. */
export async function openCheckout(
  context: Context,
  packageName: string | undefined,
  use: 'read' | 'write',
  amend?: ManifestTransform,
): Promise<Checkout> {
  if (!statSync(context.cwd, { throwIfNoEntry: false })?.isDirectory()) {
    fail('not_a_git_repo', `${context.cwd} is not a folder.`, "Pass your package's folder to --cwd.")
  }
  const folder = realpathSync.native(context.cwd)
  const git = new Git(context, folder, use === 'read')
  const tags = readLocalTags(git)
  // Outside a repository reading the tags fails too, and `readCheckoutState` says why.
  tags.catch(() => {})
  const repository = await readCheckoutState(git)
  if (use === 'write') await waitForCheckoutLock(context, repository)
  else tryRestoringFilesAfterKill(context, repository)
  const remoteAddress = computeOnce(() => findRemote(git))
  const readTagNames = computeOnce(async (): Promise<string[]> => {
    const isRemoteAsked = use === 'write' || repository.isShallow
    return [
      ...(await tags).keys(),
      ...(isRemoteAsked ? await listRemoteTagNames(context, git, await remoteAddress()) : []),
    ]
  })
  const reader = {
    root: repository.root,
    tagNames: readTagNames,
    trackedFiles: computeOnce(() => listTrackedFiles(new Git(context, repository.root, use === 'read'))),
    remoteUrl: async () => (await remoteAddress())?.url,
  }
  const rereadProject = (change?: ManifestTransform): Promise<Project> =>
    readProject(folder, reader, packageName, change)
  const project = await rereadProject(amend)
  warn(context, ...project.warnings)
  return {
    context,
    git,
    repository,
    project,
    rereadProject,
    ci: await fillInPullRequestHead(git, repository.head, readCiEnvironment(context.env)),
    localTags: await tags,
    remoteAddress,
    rememberedTrunk: computeOnce(async () => {
      const remote = await remoteAddress()
      return remote && readClonedDefaultBranch(git, remote.name)
    }),
  }
}

async function listRemoteTagNames(
  context: Context,
  git: Git,
  address: RemoteNameAndUrl | undefined,
): Promise<string[]> {
  const { findRemoteAndForge } = await import('./create-remote-and-forge-clients.ts')
  const { remote } = await findRemoteAndForge(context, git, address)
  return remote ? [...(await runWithRetries(context, () => remote.list())).tags.keys()] : []
}

export function isMonorepo({ project }: Checkout): boolean {
  return project.members.length > 0
}

/** A command runs on one branch, so branch settings come from the monorepo's root unless one package is chosen. */
export function getBranchSettings({ project }: Checkout): Settings {
  return project.chosen?.settings ?? project.root.ownSettings
}

export function getTrunkFromSettingsOrCi(checkout: Checkout): string | undefined {
  return getBranchSettings(checkout).trunk ?? checkout.ci.defaultBranch
}

export async function findTrunkLocally(checkout: Checkout): Promise<string | undefined> {
  return getTrunkFromSettingsOrCi(checkout) ?? checkout.rememberedTrunk()
}
