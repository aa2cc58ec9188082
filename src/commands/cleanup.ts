import { openCheckout } from '../connect/open-checkout.ts'
import { connectServices, type Services } from '../connect/services.ts'
import { runInNewContext } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { UNKNOWN_FORGE_MESSAGE } from '../forge/detect-forge-from-remote.ts'
import { findCurrentPullRequest } from '../gather/find-current-pull-request.ts'
import { mapConcurrently } from '../primitives/concurrency-and-lazy-values.ts'
import { capitalise } from '../primitives/text.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { fail, failIfAny } from '../problems/problem.ts'
import type { CleanupOptions } from '../public/library-option-types.ts'
import type { Cleanup } from '../public/maintenance-documents.ts'
import type { Exception } from '../public/release-documents.ts'
import { cleanUpPrBuilds, findLeftoverPrBuilds, toPrCleanupJsonItem } from '../release/pr-cleanup/clean-up-pr-builds.ts'

export function cleanup(options: CleanupOptions): Promise<Cleanup | Exception> {
  return runInNewContext(options, async (context) => {
    if (options.closed && options.number !== undefined)
      fail('invalid_usage', '--closed and --number contradict each other.', 'Leave one out.')
    const services = await connectServices(await openCheckout(context, options.package, 'read'), options.otp)
    const leftovers = await findLeftoverPrBuilds(services)
    const numbers = options.closed
      ? await keepClosedPullRequestNumbers(services, new Set(leftovers.map(({ number }) => number)))
      : [await requirePullRequestNumber(services, options)]
    const builds = leftovers.filter(({ number }) => numbers.includes(number))
    if (!options.dryRun) failIfAny(await cleanUpPrBuilds(services, builds))
    return createOkDocument(context, 'cleanup', {
      retired: builds.map(toPrCleanupJsonItem),
      dryRun: options.dryRun === true,
    })
  })
}

async function requirePullRequestNumber(services: Services, { number }: CleanupOptions): Promise<number> {
  const pullRequest = await findCurrentPullRequest(services, number)
  const fix = 'Name one with --number, or pass --closed.'
  return (
    pullRequest?.number ?? fail('pr_release_without_open_pr', 'There is no pull request here to clean up after.', fix)
  )
}

async function keepClosedPullRequestNumbers(
  { context, forge }: Services,
  numbers: ReadonlySet<number>,
): Promise<number[]> {
  if (!forge) {
    const summary = `${capitalise(UNKNOWN_FORGE_MESSAGE.summary)}, so nothing says which pull requests are closed.`
    fail('github_failed', summary, 'Name each with --number.')
  }
  // We check access to the repository first. Without it, every pull request would be "not found", and so seem open.
  await runWithRetries(context, () => forge.identify())
  const closed = await mapConcurrently([...numbers], 4, async (number) =>
    (await runWithRetries(context, () => forge.pullRequests.isClosed(number))) ? [number] : [],
  )
  return closed.flat()
}
