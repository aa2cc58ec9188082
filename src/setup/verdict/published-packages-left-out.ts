// Finds packages that were published from this repository, but that dripip would not publish.

import { join, posix } from 'node:path'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { listTrackedFiles } from '../../git/query-checkout.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { readRegistryMetadata } from '../../npm/fetch-packument.ts'
import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem, Failure } from '../../problems/problem.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import { readManifest, requirePackageName } from '../../project/read-manifest.ts'
import type { Problem } from '../../public/problem.ts'
import { toRelativePosixPath } from '../../system/files.ts'
import type { PastReleases } from '../past-releases/past-releases.ts'
import { isPublishedFromThisRepository } from '../past-releases/published-from-here.ts'

/** Limits the calls to the registry in a repository that is full of examples. */
const MAX_REGISTRY_LOOKUPS = 60
const TEST_OR_VENDOR_FOLDER = /(^|\/)(node_modules|vendor|_*(tests?|fixtures?|mocks?)_*)\//

export async function checkForPublishedPackagesLeftOut(services: Services, past: PastReleases): Promise<Problem[]> {
  const { project, npm, context } = services
  const { root, packages } = project
  const isPublishedByDripip = ({ name }: Manifest): boolean =>
    packages.some((pkg) => pkg.name === name && !pkg.isPrivate)
  const isOnRegistry = async (manifest: Manifest): Promise<boolean> => {
    const { name, ownSettings } = manifest
    if (!name || manifest.hasNoPackageJson || ownSettings.release === false || isPublishedByDripip(manifest))
      return false
    const read = async (): Promise<RegistryMetadata> =>
      readRegistryMetadata(npm, await npm.resolveRegistry({ ...manifest, name: requirePackageName(manifest) }))
    const metadata = await runWithRetries(context, read).catch((error: unknown): undefined => {
      if (!(error instanceof Failure) || error.code === 'interrupted') throw error
      const summary = mergeableText`Could not learn whether ${name} (${manifest.file}) is on the registry. ${error.message}`
      if (error.code !== 'invalid_package_json') warn(context, createProblem('setup_incomplete', summary))
    })
    return isPublishedFromThisRepository(services, past, manifest, metadata)
  }
  const candidates = [root, ...(await readNonMemberManifests(services))]
  const answers = await Promise.all(candidates.map(isOnRegistry))
  const missed = candidates.filter((_, index) => answers[index])
  const below = missed.filter((manifest) => manifest !== root)
  const [namesake] = below.filter(({ name }) => name === root.name)
  return [
    ...(missed.includes(root) && !namesake ? [describePublishedButPrivateRoot(root)] : []),
    ...(below.length > 0 ? [describePublishedNonMembers(root, below)] : []),
  ]
}

/** Reads the committed package.json files in subfolders that are not private, and not among the monorepo's packages. */
async function readNonMemberManifests({ git, project: { root, members }, repository }: Services): Promise<Manifest[]> {
  const known = new Set([root, ...members].map(({ file }) => file))
  const files = (await listTrackedFiles(git))
    .filter((file) => posix.basename(file) === 'package.json' && !known.has(file) && !TEST_OR_VENDOR_FOLDER.test(file))
    .filter((file) => !posix.relative(root.folder, file).startsWith('..'))
    .sort((a, b) => a.split('/').length - b.split('/').length)
  const read = (file: string): Promise<Manifest | undefined> =>
    readManifest(join(repository.root, posix.dirname(file)), repository.root).catch(() => undefined)
  const manifests = await Promise.all(files.map(read))
  return manifests.flatMap((one) => (one?.name && !one.isPrivate ? one : [])).slice(0, MAX_REGISTRY_LOOKUPS)
}

function describePublishedButPrivateRoot({ name, file }: Manifest): Problem {
  const summary = `${name} is on the registry, but ${file} is private, so dripip would not publish it.`
  const fix = `If a build writes the package into a folder, name that folder in ${file}:  "publishConfig": { "directory": "dist" }\n  Otherwise remove "private". If it is no longer released, set "release": false under "dripip". Then run dripip init again.`
  return createProblem('setup_incomplete', summary, fix, { name })
}

function describePublishedNonMembers(root: Manifest, manifests: readonly Manifest[]): Problem {
  const folders = manifests.map(({ dir }) => toRelativePosixPath(root.dir, dir))
  const named = formatShortList(manifests.map(({ name, folder }) => `${name} (${folder})`))
  const summary = `dripip would not release ${named}, though the registry has ${manifests.length > 1 ? 'them' : 'it'} from this repository.`
  const packages = JSON.stringify([...(root.ownSettings.packages ?? []), ...folders])
  const fix = `Add this under "dripip" in ${root.file}, then run dripip init again:  "packages": ${packages}\n  For one that is no longer released, set "release": false under "dripip" in its own package.json instead.`
  return createProblem('setup_incomplete', summary, fix, { files: manifests.map(({ file }) => file) })
}
