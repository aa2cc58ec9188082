import { mkdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Services } from '../connect/services.ts'
import { showing } from '../context/context.ts'
import { Tally } from '../context/tally.ts'
import { trackedFiles } from '../git/repository.ts'
import { managerOf } from '../npm/managers.ts'
import { PROCESSES_AT_ONCE } from '../npm/npm.ts'
import { makeTarball, packWithWorker } from '../npm/pack.ts'
import { runScripts } from '../npm/scripts.ts'
import type { NpmWorker } from '../npm/worker.ts'
import { labelOf } from '../plan/versions/releases.ts'
import type { JsonObject } from '../primitives/objects.ts'
import { mapToEnd } from '../primitives/tasks.ts'
import { failOn } from '../problems/problem.ts'
import { buildsFor } from '../project/builds.ts'
import { type ApplyEdits, withEdits } from '../project/checkout-lock.ts'
import { checkStampSetting, publishFolderOf, type Stamp } from '../project/stamp.ts'
import type { TarballSize } from '../public/documents.ts'
import type { Problem } from '../public/problem.ts'
import { type BuildFolder, buildFolders } from '../tarball/build-folder.ts'
import type { Tarball } from '../tarball/read.ts'
import type { PackedPackage } from '../tarball/rules.ts'
import { checkTarball } from '../tarball/rules.ts'
import { copyAssets, findAssets } from './assets.ts'
import { evenOut } from './even-out.ts'
import { readyPublishFolder } from './publish-folder.ts'
import { editsWhileBuilding, editsWhilePacking, type Stamping } from './stamping.ts'

const PACK_SCRIPTS = ['prepublishOnly', 'prepublish', 'prepack', 'prepare', 'postpack']

interface PackageToPack extends Pick<PackedPackage, 'lastStable'> {
  stamp: Stamp
  /** A package that is packed only for its assets is not published, and so its tarball is not checked. */
  isPublished: boolean
  hasAssets: boolean
}

export interface Packed {
  tarball: (TarballSize & { path: string; manifest: JsonObject }) | undefined
  assets: string[]
}

export function packedAt(path: string, { files, size, manifest }: Tarball): Packed['tarball'] {
  return { path, files: files.length, size, manifest }
}

type PackResult = Packed & { refusals: Problem[] }

interface PackingTools {
  services: Services
  apply: ApplyEdits
  getBuildFolder: (dir: string) => BuildFolder
  /** The worker is used only for members of an npm workspace that have no script to run. */
  worker: NpmWorker | undefined
}

/**
 * This function stamps, builds, packs and checks the packages, and leaves the results in `scratch`. A failure lists the
 * faults of all tarballs at once.
 */
export async function packAll(
  services: Services,
  stamping: Stamping,
  orders: readonly PackageToPack[],
  scratch: string,
  worker: NpmWorker,
): Promise<Packed[]> {
  if (orders.length === 0) return []
  const { context, git, project, repository } = services
  const builds = buildsFor(
    project,
    orders.map(({ stamp }) => stamp.pkg),
  )
  return withEdits(context, repository, async (apply) => {
    // All packages are stamped at once, since one package's build may read another's files.
    apply(await editsWhileBuilding(project, stamping, builds))
    const manifests = orders.flatMap(({ stamp: { pkg } }) => (pkg.isBare ? [] : join(pkg.dir, 'package.json')))
    const stampedAtMs = Math.min(...manifests.map((path) => statSync(path).mtimeMs))
    for (const { manifest, script } of builds) {
      const text = `Run ${script}${manifest === project.root ? '' : ` in ${manifest.name ?? manifest.folder}`}`
      await showing(context, text, () => runScripts(context, managerOf(project.root), manifest, [script]))
    }
    if (builds.length > 0) apply(await editsWhilePacking(project, stamping))

    const getBuildFolder = buildFolders({ root: repository.root, trackedFiles: () => trackedFiles(git), stampedAtMs })
    const results: PackResult[] = []
    const tally = new Tally(context, orders.length)
    const isNpmWorkspace = managerOf(project.root).command === 'npm' && !project.root.ownSettings.packages
    for (const batch of splitIntoBatches(orders)) {
      const packing = {
        services,
        apply,
        getBuildFolder,
        worker: isNpmWorkspace && batch.length > 1 ? worker : undefined,
      }
      const pack = (order: PackageToPack): Promise<PackResult> =>
        tally.showing(
          () => `Pack ${labelOf(order.stamp)}`,
          () => packPackage(packing, order, join(scratch, String(orders.indexOf(order) + 1))),
          ({ refusals }) => !refusals[0],
        )
      results.push(...(await mapToEnd(batch, PROCESSES_AT_ONCE, pack)))
    }
    failOn(results.flatMap(({ refusals }) => refusals))
    return results
  })
}

/** One package's scripts may need or change another's files, so a package with such scripts is packed alone. */
function canPackInParallel({ stamp: { pkg } }: PackageToPack): boolean {
  return pkg.isMember && !pkg.isBare && !publishFolderOf(pkg) && !PACK_SCRIPTS.some((script) => pkg.scripts[script])
}

/** The packages of one batch are packed at the same time. Batches keep the order of the list. */
function splitIntoBatches(orders: readonly PackageToPack[]): PackageToPack[][] {
  const batches: PackageToPack[][] = []
  for (const order of orders) {
    const last = batches.at(-1)
    if (last?.[0] && canPackInParallel(last[0]) && canPackInParallel(order)) last.push(order)
    else batches.push([order])
  }
  return batches
}

async function packPackage(
  { services: { context, npm, project }, apply, getBuildFolder, worker }: PackingTools,
  { stamp, isPublished, hasAssets, lastStable }: PackageToPack,
  destination: string,
): Promise<PackResult> {
  const { pkg, version } = stamp
  const manager = managerOf(project.root)
  await checkStampSetting(stamp)
  mkdirSync(destination, { recursive: true })
  const collectAssets = async (): Promise<string[]> =>
    hasAssets ? copyAssets(await findAssets(pkg, project), join(destination, 'assets')) : []
  if (pkg.isBare) return { tarball: undefined, assets: await collectAssets(), refusals: [] }
  const publishFolder = publishFolderOf(pkg)
  const readyFolder = publishFolder ? () => readyPublishFolder(context, stamp, publishFolder, apply) : undefined
  const made = worker && (await packWithWorker(worker, stamp, destination))
  const { path, folder } = made ?? (await makeTarball(npm, { manager, pkg, destination, readyFolder }))
  const assets = await collectAssets()
  if (!isPublished) return { tarball: undefined, assets, refusals: [] }
  const expected = { name: pkg.name, version, folder: getBuildFolder(folder), lastStable }
  const { tarball, refusals } = await checkTarball(context, path, expected, (read) => evenOut(path, read, folder))
  return { tarball: packedAt(path, tarball), assets, refusals }
}
