import { treatRegistryAsEmptyIfLoginNeeded } from '../../connect/choose-and-read-package-registry.ts'
import type { Services } from '../../connect/services.ts'
import { runWithProgress } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { listBuildsInGit } from '../../git/tarball-commits.ts'
import { deprecateVersions } from '../../npm/deprecate.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { MAX_NPM_PROCESSES, type Npm } from '../../npm/run-npm-and-resolve-registry.ts'
import { setDistTag } from '../../npm/set-dist-tag.ts'
import { isDeprecated } from '../../plan/state/version-state.ts'
import { formatPrDistTag, parsePrVersions } from '../../plan/versions/pr-version-format.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { convertErrorToProblems, createProblem, Failure } from '../../problems/problem.ts'
import { listSelectedPackages, type Package } from '../../project/read-project.ts'
import type { Retirement } from '../../public/maintenance-documents.ts'
import type { Problem } from '../../public/problem.ts'
import type { LeftoverPrBuilds } from '../run-and-decision-types.ts'
import { deletePrBuildsFromGit, listPrBuildsInGit } from './delete-from-git.ts'

/** Finds what each pull request has left: builds in git, and on the registry its dist-tag and undeprecated versions. */
export async function findLeftoverPrBuilds(services: Services): Promise<LeftoverPrBuilds[]> {
  const { context, project, registries, remote } = services
  const usesGit = project.root.ownSettings.publishTo?.pr === 'git'
  const reading = registries.readAllMetadata(listSelectedPackages(project))
  const [metadataByName, refs] = await Promise.all([
    usesGit ? treatRegistryAsEmptyIfLoginNeeded(reading) : reading,
    // A project that now publishes to npm may have old builds in git. We look for them, but ignore a failed read.
    usesGit ? remote && runWithRetries(context, () => remote.list()) : remote?.list().catch(() => undefined),
  ])
  const onNpm = [...metadataByName].flatMap(([name, metadata]) => {
    const numbers = new Set(parsePrVersions(metadata.versions.keys()).map(({ number }) => number))
    const all = [...numbers]
      .sort((a, b) => a - b)
      .map((number) => findPrVersionsAndDistTagToRetire(name, number, metadata))
    return all.filter(({ versions, distTag }) => versions.length > 0 || distTag)
  })
  const inGit = listPrBuildsInGit(listBuildsInGit(refs?.records ?? new Map()))
  return [...onNpm, ...inGit.filter(({ name }) => !project.chosen || name === project.chosen.name)]
}

/** Keeps only the fields that belong in JSON output. */
export function toPrCleanupJsonItem({ name, number, versions, distTag }: LeftoverPrBuilds): Retirement {
  return { name, number, versions, distTag }
}

function findPrVersionsAndDistTagToRetire(name: string, number: number, metadata: RegistryMetadata): Retirement {
  const versions = parsePrVersions(metadata.versions.keys(), number).map(({ version }) => version)
  const distTag = metadata.distTags.has(formatPrDistTag(number)) ? formatPrDistTag(number) : null
  return { name, number, versions: versions.filter((version) => !isDeprecated(metadata, version)), distTag }
}

/** Deprecates or deletes pull request builds, and returns the failures. One package's failure does not stop another. */
export async function cleanUpPrBuilds(services: Services, leftovers: readonly LeftoverPrBuilds[]): Promise<Problem[]> {
  const failures = await mapConcurrently(services.project.packages, MAX_NPM_PROCESSES, async (pkg) => {
    const own: Problem[] = []
    for (const left of leftovers.filter(({ name, isInGit }) => name === pkg.name && !isInGit)) {
      const text = `Retire #${left.number} of ${pkg.name}`
      const task = (): Promise<Problem[]> => deprecatePrBuildsAndRemoveDistTag(services, pkg, left)
      own.push(...(await runWithProgress(services.context, text, task, (found) => found.length === 0)))
    }
    return own
  })
  const inGit = leftovers.filter(({ isInGit }) => isInGit)
  return [...failures.flat(), ...(await deletePrBuildsFromGit(services, inGit))]
}

/** The dist-tag is removed even if the deprecation fails, since some registries cannot deprecate at all. */
async function deprecatePrBuildsAndRemoveDistTag(
  { context, npm, registries }: Services,
  pkg: Package,
  left: Retirement,
): Promise<Problem[]> {
  const { number } = left
  const registry = await registries.resolve(pkg)
  const message = `This was a build of pull request #${number}. Install a stable or a preview instead.`
  const readAgain = async (): Promise<Retirement> =>
    findPrVersionsAndDistTagToRetire(pkg.name, number, await registries.readMetadata(pkg))
  /** A write can be stored and still be answered with an error, so we read the registry again before we call it failed. */
  const writeUntilDone = (
    isDone: (now: Retirement) => boolean,
    write: (now: Retirement) => Promise<unknown>,
  ): Promise<Problem[]> =>
    runWithRetries(context, async (attempt) => {
      const now = attempt === 1 ? left : await readAgain()
      if (!isDone(now)) await write(now)
    }).then(
      () => [],
      async (error: unknown) => (isDone(await readAgain().catch(() => left)) ? [] : convertErrorToProblems(error)),
    )

  const versionFailures = await writeUntilDone(
    ({ versions }) => versions.length === 0,
    ({ versions }) =>
      registry.hasToken
        ? deprecateVersions(npm, registry, versions, message)
        : Promise.reject(createNoTokenToDeprecateFailure(npm, left)),
  )
  const distTagFailures = await writeUntilDone(
    ({ distTag }) => !distTag,
    () =>
      registry.hasToken || npm.hasOidc
        ? setDistTag(npm, registry, formatPrDistTag(number), undefined)
        : Promise.reject(createNoTokenToDeprecateFailure(npm, left)),
  )
  const failures = [...versionFailures, ...distTagFailures]
  return registry.hasToken ? failures : failures.slice(0, 1)
}

function createNoTokenToDeprecateFailure({ hasOidc }: Npm, { name, number }: Retirement): Failure {
  const summary = mergeableText`There is no npm token to deprecate versions of ${name} with${hasOidc ? ', and trusted publishing cannot do that' : ''}.`
  const fix = `Set NPM_TOKEN or run npm login, then:  dripip cleanup --number ${number}`
  return new Failure(createProblem('npm_auth_not_setup', summary, fix))
}
