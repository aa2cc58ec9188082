import { mkdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Services } from '../connect/services.ts'
import { runWithProgress } from '../context/context.ts'
import { PackagesDoneCounter } from '../context/packages-done-counter.ts'
import { listTrackedFiles } from '../git/query-checkout.ts'
import { detectPackageManager } from '../npm/package-managers.ts'
import { MAX_NPM_PROCESSES } from '../npm/run-npm-and-resolve-registry.ts'
import { packWithLifecycleScripts, packWithWorker } from '../npm/run-pack-command.ts'
import { runPackageScripts } from '../npm/run-package-scripts.ts'
import type { NpmWorker } from '../npm/worker.ts'
import { formatReleaseLabel } from '../plan/versions/plan-releases.ts'
import { mapConcurrentlyUntilFailure } from '../primitives/concurrency-and-lazy-values.ts'
import type { JsonObject } from '../primitives/objects.ts'
import { failIfAny } from '../problems/problem.ts'
import { listBuildScripts } from '../project/build-scripts-and-order.ts'
import { type ApplyStampEdits, withTemporaryEdits } from '../project/lock-and-restore-stamped-files.ts'
import { failIfStampFilesLackVersion, findPublishFolder, type PackageStamp } from '../project/stamp-version-edits.ts'
import type { Problem } from '../public/problem.ts'
import type { TarballSize } from '../public/release-documents.ts'
import { createPackedFolderInspectorFactory, type PackedFolderInspector } from '../tarball/inspect-packed-folder.ts'
import type { Tarball } from '../tarball/read.ts'
import { checkTarball, type TarballToCheck } from '../tarball/refuse-or-warn-rules.ts'
import { copyAssets, findReleaseAssetFiles } from './collect-release-assets.ts'
import { stampAndChooseFolderToPack } from './publish-config-directory.ts'
import { applyPublishConfigAndExecutableBits } from './rewrite-manifest-and-executable-bits.ts'
import { listStampEditsForBuilding, listStampEditsForPacking, type VersionsToStamp } from './stamp-for-build-or-pack.ts'

const PACK_LIFECYCLE_SCRIPTS = ['prepublishOnly', 'prepublish', 'prepack', 'prepare', 'postpack']

interface PackageToPack extends Pick<TarballToCheck, 'lastStable'> {
  stamp: PackageStamp
  /** A package that is packed only for its assets is not published, and so its tarball is not checked. */
  isPublished: boolean
  hasAssets: boolean
}

export interface PackedTarballAndAssets {
  tarball: (TarballSize & { path: string; manifest: JsonObject }) | undefined
  assets: string[]
}

export function summarizePackedTarball(
  path: string,
  { files, size, manifest }: Tarball,
): PackedTarballAndAssets['tarball'] {
  return { path, files: files.length, size, manifest }
}

type PackedFilesWithRefusals = PackedTarballAndAssets & { refusals: Problem[] }

interface PackingTools {
  services: Services
  apply: ApplyStampEdits
  getBuildFolder: (dir: string) => PackedFolderInspector
  /** This shared npm process packs only those packages of an npm workspace that have no script to run. */
  worker: NpmWorker | undefined
}

/**
 * This function writes the real versions, builds, packs into the folder `scratch`, and checks the tarballs. A failure
 * lists the faults of all of them.
 */
export async function buildPackAndCheckPackages(
  services: Services,
  stamping: VersionsToStamp,
  toPack: readonly PackageToPack[],
  scratch: string,
  worker: NpmWorker,
): Promise<PackedTarballAndAssets[]> {
  if (toPack.length === 0) return []
  const { context, git, project, repository } = services
  const packages = toPack.map(({ stamp }) => stamp.pkg)
  const builds = listBuildScripts(project, packages)
  return withTemporaryEdits(context, repository, async (apply) => {
    // All packages get their real versions before any build, since one package's build may read another's files.
    apply(await listStampEditsForBuilding(project, stamping, builds))
    const manifests = packages.flatMap((pkg) => (pkg.hasNoPackageJson ? [] : join(pkg.dir, 'package.json')))
    const stampedAtMs = Math.min(...manifests.map((path) => statSync(path).mtimeMs))
    for (const { manifest, script } of builds) {
      const text = `Run ${script}${manifest === project.root ? '' : ` in ${manifest.name ?? manifest.folder}`}`
      await runWithProgress(context, text, () =>
        runPackageScripts(context, detectPackageManager(project.root), manifest, [script]),
      )
    }
    if (builds.length > 0) apply(await listStampEditsForPacking(project, stamping))

    const trackedFiles = (): Promise<string[]> => listTrackedFiles(git)
    const getBuildFolder = createPackedFolderInspectorFactory({ root: repository.root, trackedFiles, stampedAtMs })
    const results: PackedFilesWithRefusals[] = []
    const progress = new PackagesDoneCounter(context, toPack.length)
    const isNpmWorkspace = detectPackageManager(project.root).command === 'npm' && !project.root.ownSettings.packages
    for (const batch of splitIntoParallelBatches(toPack)) {
      const usesWorker = isNpmWorkspace && batch.length > 1
      const tools = { services, apply, getBuildFolder, worker: usesWorker ? worker : undefined }
      const pack = (one: PackageToPack): Promise<PackedFilesWithRefusals> =>
        progress.runCounted(
          () => `Pack ${formatReleaseLabel(one.stamp)}`,
          () => packAndCheckPackage(tools, one, join(scratch, String(toPack.indexOf(one) + 1))),
          ({ refusals }) => !refusals[0],
        )
      results.push(...(await mapConcurrentlyUntilFailure(batch, MAX_NPM_PROCESSES, pack)))
    }
    failIfAny(results.flatMap(({ refusals }) => refusals))
    return results
  })
}

/** One package's scripts may need or change another's files, so a package with such scripts is packed alone. */
function canPackInParallel({ stamp: { pkg } }: PackageToPack): boolean {
  const hasPackScript = PACK_LIFECYCLE_SCRIPTS.some((script) => pkg.scripts[script])
  return pkg.isMember && !pkg.hasNoPackageJson && !findPublishFolder(pkg) && !hasPackScript
}

/** The packages of one batch are packed at the same time. Batches keep the packages' order. */
function splitIntoParallelBatches(toPack: readonly PackageToPack[]): PackageToPack[][] {
  const batches: PackageToPack[][] = []
  for (const one of toPack) {
    const last = batches.at(-1)
    if (last?.[0] && canPackInParallel(last[0]) && canPackInParallel(one)) last.push(one)
    else batches.push([one])
  }
  return batches
}

async function packAndCheckPackage(
  { services: { context, npm, project }, apply, getBuildFolder, worker }: PackingTools,
  { stamp, isPublished, hasAssets, lastStable }: PackageToPack,
  destination: string,
): Promise<PackedFilesWithRefusals> {
  const { pkg, version } = stamp
  const manager = detectPackageManager(project.root)
  await failIfStampFilesLackVersion(stamp)
  mkdirSync(destination, { recursive: true })
  const collectAssets = async (): Promise<string[]> =>
    hasAssets ? copyAssets(await findReleaseAssetFiles(pkg, project), join(destination, 'assets')) : []
  if (pkg.hasNoPackageJson) return { tarball: undefined, assets: await collectAssets(), refusals: [] }
  const publishFolder = findPublishFolder(pkg)
  const prepareFolder = publishFolder
    ? () => stampAndChooseFolderToPack(context, stamp, publishFolder, apply)
    : undefined
  const made = worker && (await packWithWorker(worker, stamp, destination))
  const { path, folder } = made ?? (await packWithLifecycleScripts(npm, { manager, pkg, destination, prepareFolder }))
  const assets = await collectAssets()
  if (!isPublished) return { tarball: undefined, assets, refusals: [] }
  const expected = { name: pkg.name, version, folder: getBuildFolder(folder), lastStable }
  const { tarball, refusals } = await checkTarball(context, path, expected, (read) =>
    applyPublishConfigAndExecutableBits(path, read, folder),
  )
  return { tarball: summarizePackedTarball(path, tarball), assets, refusals }
}
