// CI for a fork's or a bot's pull request has no secrets, so it only runs `--pack`, and a second workflow releases that
// folder. It has the default branch checked out, and trusts only GitHub to say which pull request and commit it is for.

import type { Services } from '../../connect/services.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { parsePrVersions } from '../../plan/versions/pr-version-format.ts'
import { formatShortList, shortenSha, truncate } from '../../primitives/text.ts'
import { createProblem, fail } from '../../problems/problem.ts'
import type { Parcel } from '../parcel/release-json.ts'
import type { ReleaseRequest } from './decide-what-to-release.ts'

interface ServicesAndRequest {
  services: Services
  request: ReleaseRequest
}

function failOnForgedPrParcel(summary: string): never {
  fail('invalid_parcel', summary, 'Nothing was written. Check what the pull request changes in how it is packed.')
}

/** If this workflow delivers what a fork's pull request packed, we act as if CI had run for that pull request. */
export async function redirectDeliveryToForkPr(
  services: Services,
  request: ReleaseRequest,
): Promise<ServicesAndRequest> {
  const { context, ci, forge, project } = services
  const { startedBy } = ci
  if (request.mode !== 'deliver' || !startedBy) return { services, request }
  if (project.root.ownSettings.publishTo?.pr !== 'git' || !forge) {
    const fix = `Set "dripip": { "publishTo": { "pr": "git" } } on the default branch, or remove this workflow.`
    fail('invalid_config', "A pull request's build from another workflow is only ever kept in git, on GitHub.", fix)
  }
  const { parcel } = request
  const open = await runWithRetries(context, () => forge.pullRequests.listOpen())
  const matching = open.filter(
    ({ source, branch, head }) =>
      source === startedBy.repository && branch === startedBy.branch && head === startedBy.head,
  )
  // One branch can have several pull requests, each into another base branch.
  const named = parsePrVersions(parcel.packages.map(({ version }) => version))[0]?.number
  const pull = matching.find(({ number }) => number === named) ?? matching[0]
  if (!pull) {
    const summary = `No open pull request has ${shortenSha(startedBy.head)} as its head any more.`
    return { services, request: { ...request, stop: createProblem('superseded', summary) } }
  }
  checkParcelFitsPullRequest(services, parcel, pull.number)
  const { number, head, base } = pull
  const packedNames = new Set(parcel.packages.map(({ name }) => name))
  return {
    services: {
      ...services,
      project: { ...project, chosen: undefined },
      ci: { ...ci, pullRequest: { number, head, base, isOutside: true } },
    },
    // The fork wrote the options in the `--pack` folder, so we ignore them.
    request: { mode: 'deliver', command: 'pr', options: { dryRun: request.options.dryRun }, parcel, packedNames },
  }
}

/** For a fork we release whichever packages its `--pack` folder lists, so only this check can catch a forged list. */
function checkParcelFitsPullRequest(
  { project }: Services,
  { command, options, packages }: Parcel,
  number: number,
): void {
  const isOwn = ({ version }: { version: string }): boolean => parsePrVersions([version], number).length > 0
  if (command === 'stable' || options.pr === false || (options.number ?? number) !== number || !packages.every(isOwn))
    failOnForgedPrParcel(`The folder holds something other than a build of pull request #${number}.`)
  const known = new Set(project.packages.map(({ name }) => name))
  const unknown = packages.flatMap(({ name }) => (known.has(name) ? [] : JSON.stringify(truncate(name, 60))))
  if (unknown.length > 0)
    failOnForgedPrParcel(`The folder holds ${formatShortList(unknown)}, which the default branch does not release.`)
}
