import { unlessUnreadable } from '../connect/registries.ts'
import type { Services } from '../connect/services.ts'
import { showing } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import { listBuilds } from '../git/builds.ts'
import { setDistTag } from '../npm/dist-tags.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { type Npm, PROCESSES_AT_ONCE } from '../npm/npm.ts'
import { deprecate } from '../npm/writes.ts'
import { isDeprecated } from '../plan/state/state.ts'
import { prDistTag, prVersionsIn } from '../plan/versions/pr-version.ts'
import { mapLimited } from '../primitives/tasks.ts'
import { phrase } from '../problems/phrase.ts'
import { Failure, problem, problemsOf } from '../problems/problem.ts'
import { type Package, selectedPackages } from '../project/project.ts'
import type { Problem } from '../public/problem.ts'
import type { Retirement } from '../public/upkeep.ts'
import { deleteBuilds, findBuilds } from './delete-pr-builds.ts'
import type { Leftover } from './run.ts'

/** Finds what each pull request has left: builds in git, and on the registry its dist-tag and undeprecated versions. */
export async function findLeftovers(services: Services): Promise<Leftover[]> {
  const { context, project, registries, remote } = services
  const usesGit = project.root.ownSettings.publishTo?.pr === 'git'
  const reading = registries.metadataOfAll(selectedPackages(project))
  const [metadataByName, refs] = await Promise.all([
    usesGit ? unlessUnreadable(reading) : reading,
    // A project that has switched back to npm may still have builds in git, but an unreachable remote must not fail it.
    usesGit ? remote && retrying(context, () => remote.list()) : remote?.list().catch(() => undefined),
  ])
  const onNpm = [...metadataByName].flatMap(([name, metadata]) => {
    const numbers = new Set(prVersionsIn(metadata.versions.keys()).map(({ number }) => number))
    const all = [...numbers].sort((a, b) => a - b).map((number) => findLeftoversOnRegistry(name, number, metadata))
    return all.filter(({ versions, distTag }) => versions.length > 0 || distTag)
  })
  const inGit = findBuilds(listBuilds(refs?.records ?? new Map()))
  return [...onNpm, ...inGit.filter(({ name }) => !project.chosen || name === project.chosen.name)]
}

/** Keeps only the fields that belong in JSON output. */
export function toRetirement({ name, number, versions, distTag }: Leftover): Retirement {
  return { name, number, versions, distTag }
}

function findLeftoversOnRegistry(name: string, number: number, metadata: RegistryMetadata): Retirement {
  const versions = prVersionsIn(metadata.versions.keys(), number).map(({ version }) => version)
  const distTag = metadata.distTags.has(prDistTag(number)) ? prDistTag(number) : null
  return { name, number, versions: versions.filter((version) => !isDeprecated(metadata, version)), distTag }
}

/**
 * Deprecates the PR builds on npm, deletes those in git, and returns the failures. One package's failure does not stop
 * another, and running again does what is left.
 */
export async function retire(services: Services, leftovers: readonly Leftover[]): Promise<Problem[]> {
  const failures = await mapLimited(services.project.packages, PROCESSES_AT_ONCE, async (pkg) => {
    const own: Problem[] = []
    for (const left of leftovers.filter(({ name, isInGit }) => name === pkg.name && !isInGit)) {
      const text = `Retire #${left.number} of ${pkg.name}`
      const task = (): Promise<Problem[]> => deprecatePrBuilds(services, pkg, left)
      own.push(...(await showing(services.context, text, task, (found) => found.length === 0)))
    }
    return own
  })
  const inGit = leftovers.filter(({ isInGit }) => isInGit)
  return [...failures.flat(), ...(await deleteBuilds(services, inGit))]
}

/** The dist-tag is removed even if the deprecation fails, since some registries cannot deprecate at all. */
async function deprecatePrBuilds(
  { context, npm, registries }: Services,
  pkg: Package,
  left: Retirement,
): Promise<Problem[]> {
  const { number } = left
  const registry = await registries.of(pkg)
  const message = `This was a build of pull request #${number}. Install a stable or a preview instead.`
  const look = async (): Promise<Retirement> =>
    findLeftoversOnRegistry(pkg.name, number, await registries.metadataOf(pkg))
  /** A write can be stored and still be answered with an error, so we read the registry again before we call it failed. */
  const finish = (
    isDone: (now: Retirement) => boolean,
    write: (now: Retirement) => Promise<unknown>,
  ): Promise<Problem[]> =>
    retrying(context, async (attempt) => {
      const now = attempt === 1 ? left : await look()
      if (!isDone(now)) await write(now)
    }).then(
      () => [],
      async (error: unknown) => (isDone(await look().catch(() => left)) ? [] : problemsOf(error)),
    )

  const versionFailures = await finish(
    ({ versions }) => versions.length === 0,
    ({ versions }) =>
      registry.hasToken ? deprecate(npm, registry, versions, message) : Promise.reject(missingTokenFailure(npm, left)),
  )
  const distTagFailures = await finish(
    ({ distTag }) => !distTag,
    () =>
      registry.hasToken || npm.hasOidc
        ? setDistTag(npm, registry, prDistTag(number), undefined)
        : Promise.reject(missingTokenFailure(npm, left)),
  )
  return registry.hasToken
    ? [...versionFailures, ...distTagFailures]
    : [...versionFailures, ...distTagFailures].slice(0, 1)
}

function missingTokenFailure({ hasOidc }: Npm, { name, number }: Retirement): Failure {
  const summary = phrase`There is no npm token to deprecate versions of ${name} with${hasOidc ? ', and trusted publishing cannot do that' : ''}.`
  const fix = `Set NPM_TOKEN or run npm login, then:  dripip cleanup --number ${number}`
  return new Failure(problem('npm_auth_not_setup', summary, fix))
}
