import type { Services } from '../../connect/services.ts'
import { runWithProgress, warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { BUILD_REF_PREFIX } from '../../git/dripip-refs.ts'
import { type TarballCommitsByPackage, toBuildRef } from '../../git/tarball-commits.ts'
import { parsePrVersions } from '../../plan/versions/pr-version-format.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { formatShortList } from '../../primitives/text.ts'
import { convertErrorToProblems } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { LeftoverPrBuilds, ReleaseRun } from '../run-and-decision-types.ts'

/** Groups the builds by package and pull request. Packages that exist only in a pull request are included. */
export function listPrBuildsInGit(builds: TarballCommitsByPackage): LeftoverPrBuilds[] {
  return [...builds].flatMap(([name, commits]) => {
    const all = parsePrVersions(commits.keys())
    return [...new Set(all.map(({ number }) => number))].map((number) => {
      const versions = all.flatMap((one) => (one.number === number ? one.version : []))
      return { name, number, versions, distTag: null, isInGit: true }
    })
  })
}

/** A closed pull request's own run may be unable to push, so previews and stables delete its builds. A failure only warns. */
export async function deleteGitBuildsOfClosedPrs({ services, snapshot }: ReleaseRun): Promise<void> {
  const { context, forge } = services
  const builds = listPrBuildsInGit(snapshot.builds)
  if (!forge || builds.length === 0) return
  const findClosed = async (): Promise<number[]> => {
    const open = new Set((await forge.pullRequests.listOpen()).map(({ number }) => number))
    const others = [...new Set(builds.map(({ number }) => number))].filter((number) => !open.has(number))
    const isClosed = await mapConcurrently(others, 4, (number) => forge.pullRequests.isClosed(number))
    return others.filter((_, index) => isClosed[index])
  }
  // If the git host cannot be asked now, the next run asks again.
  const closed = await findClosed().catch((): number[] => [])
  const closedBuilds = builds.filter(({ number }) => closed.includes(number))
  warn(context, ...(await deletePrBuildsFromGit(services, closedBuilds)))
}

export async function deletePrBuildsFromGit(
  { context, remote }: Services,
  leftovers: readonly LeftoverPrBuilds[],
): Promise<Problem[]> {
  if (!remote || leftovers.length === 0) return []
  const refs = leftovers.flatMap(({ name, versions }) => versions.map((version) => toBuildRef(name, version)))
  const remove = async (): Promise<void> => {
    const { records } = await remote.list()
    await remote.push(refs.flatMap((ref) => (records.has(ref) ? [{ ref, object: undefined }] : [])))
  }
  const names = formatShortList([...new Set(leftovers.map(({ number }) => `#${number}`))])
  try {
    await runWithProgress(context, `Delete the builds of ${names}`, () => runWithRetries(context, remove))
    return []
  } catch (error) {
    const fix = `The next preview or stable tries again. That needs credentials that may delete refs under ${BUILD_REF_PREFIX}.`
    return convertErrorToProblems(error).map((cause) => ({
      ...cause,
      summary: `The builds of ${names} stay in git. ${cause.summary}`,
      fix,
    }))
  }
}
