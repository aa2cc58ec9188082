import { openCheckout } from '../connect/checkout.ts'
import { connect, type Services } from '../connect/services.ts'
import { respond } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import { NO_FORGE } from '../forge/find.ts'
import { currentPullRequest } from '../gather/pull-request.ts'
import { mapLimited } from '../primitives/tasks.ts'
import { capitalised } from '../primitives/text.ts'
import { ok } from '../problems/documents.ts'
import { fail, failOn } from '../problems/problem.ts'
import type { Exception } from '../public/documents.ts'
import type { CleanupOptions } from '../public/options.ts'
import type { Cleanup } from '../public/upkeep.ts'
import { findLeftovers, retire, toRetirement } from '../release/retire-pr-builds.ts'

export function cleanup(options: CleanupOptions): Promise<Cleanup | Exception> {
  return respond(options, async (context) => {
    if (options.closed && options.number !== undefined)
      fail('invalid_usage', '--closed and --number contradict each other.', 'Leave one out.')
    const services = await connect(await openCheckout(context, options.package, 'read'), options.otp)
    const leftovers = await findLeftovers(services)
    const numbers = options.closed
      ? await filterClosedPullRequests(services, new Set(leftovers.map(({ number }) => number)))
      : [await requirePullRequestNumber(services, options)]
    const retired = leftovers.filter(({ number }) => numbers.includes(number))
    if (!options.dryRun) failOn(await retire(services, retired))
    return ok(context, 'cleanup', { retired: retired.map(toRetirement), dryRun: options.dryRun === true })
  })
}

async function requirePullRequestNumber(services: Services, { number }: CleanupOptions): Promise<number> {
  const pullRequest = await currentPullRequest(services, number)
  return (
    pullRequest?.number ??
    fail(
      'pr_release_without_open_pr',
      'There is no pull request here to clean up after.',
      'Name one with --number, or pass --closed.',
    )
  )
}

async function filterClosedPullRequests({ context, forge }: Services, numbers: ReadonlySet<number>): Promise<number[]> {
  if (!forge)
    fail(
      'github_failed',
      `${capitalised(NO_FORGE.summary)}, so nothing says which pull requests are closed.`,
      'Name each with --number.',
    )
  // Access is checked first. Without it, every pull request would be "not found", and so would seem open.
  await retrying(context, () => forge.identify())
  const closed = await mapLimited([...numbers], 4, async (number) =>
    (await retrying(context, () => forge.pullRequests.isClosed(number))) ? [number] : [],
  )
  return closed.flat()
}
