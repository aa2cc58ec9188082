import type { Services } from '../../connect/services.ts'
import { retrying } from '../../context/retry.ts'
import { readStanding, type Standing } from '../../gather/standing.ts'
import { readWaitingPages } from '../../gather/waiting-pages.ts'
import { tooOldToStage } from '../../npm/staging.ts'
import { inDependencyOrder } from '../../plan/history/dependency-order.ts'
import { tagWith } from '../../plan/history/version-tags.ts'
import { packagesInScope } from '../../plan/versions/releases.ts'
import { fail, failOn } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import type { Problem } from '../../public/problem.ts'
import { type Candidate, notOurs } from './review.ts'

export interface Waiting {
  standing: Standing
  /** The candidates are sorted with dependencies first, and then with lower versions first. */
  candidates: Candidate[]
  /** One problem for each staged version of the project's packages that has no version tag. */
  strangers: Problem[]
}

export async function findWaiting(services: Services): Promise<Waiting> {
  const { context, project, registries, forge } = services
  const packages = inDependencyOrder(packagesInScope(project)).filter(({ isPrivate }) => !isPrivate)
  await checkCanApprove(services, packages)
  // A failure to read the draft release pages must throw, since they hold the hashes that tarballs are checked against.
  const drafts = retrying(context, () => readWaitingPages(forge))
  const overview = await readStanding(services, registries.metadataOfAll(packages), drafts)

  const found: Waiting = { standing: overview, candidates: [], strangers: [] }
  for (const pkg of packages) {
    const own: Candidate[] = []
    for (const item of await registries.stagedOf(pkg)) {
      const tag = tagWith(overview.snapshot.tagsOf(pkg), item.version)
      if (tag) own.push({ pkg, item, tag, record: overview.waitingPages.get(tag.name)?.record.hashes.get(pkg.name) })
      else found.strangers.push(notOurs(item, 'has no tag in this project'))
    }
    found.candidates.push(...own.sort((a, b) => a.tag.version.compare(b.tag.version)))
  }
  return found
}

async function checkCanApprove({ npm, registries }: Services, packages: readonly Package[]): Promise<void> {
  if (packages.length > 0) failOn(await tooOldToStage(npm))
  for (const pkg of packages) {
    const { hasToken, url } = await registries.of(pkg)
    const fix = 'Run npm login. Trusted publishing can stage, and cannot approve.'
    if (!hasToken) fail('npm_auth_not_setup', `npm has no credentials for ${url}`, fix, { registries: [url] })
  }
}
