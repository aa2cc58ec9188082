import type { Services } from '../../connect/services.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { type ReleaseOverview, readReleaseOverview } from '../../gather/release-overview.ts'
import { readStagedDrafts } from '../../gather/staged-drafts.ts'
import { checkNpmCanStage } from '../../npm/staging.ts'
import { sortDependenciesFirst } from '../../plan/history/dependency-order.ts'
import { findVersionTag } from '../../plan/history/version-tags.ts'
import { listPackagesInScope } from '../../plan/versions/releases.ts'
import { fail, failIfAny } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import type { Problem } from '../../public/problem.ts'
import { type ApprovalCandidate, untrustedStageProblem } from './review.ts'

interface StagedVersionSearch {
  overview: ReleaseOverview
  /** The staged versions to review, sorted with dependencies first, and then with lower versions first. */
  candidates: ApprovalCandidate[]
  /** One problem for each staged version of the project's packages that has no version tag. */
  untaggedProblems: Problem[]
}

export async function findStagedVersions(services: Services): Promise<StagedVersionSearch> {
  const { context, project, registries, forge } = services
  const packages = sortDependenciesFirst(listPackagesInScope(project)).filter(({ isPrivate }) => !isPrivate)
  await checkCanApprove(services, packages)
  // A failure to read the draft release pages must throw, since they hold the hashes that tarballs are checked against.
  const drafts = runWithRetries(context, () => readStagedDrafts(forge))
  const overview = await readReleaseOverview(services, registries.readAllMetadata(packages), drafts)

  const found: StagedVersionSearch = { overview, candidates: [], untaggedProblems: [] }
  for (const pkg of packages) {
    const own: ApprovalCandidate[] = []
    for (const item of await registries.listStaged(pkg)) {
      const tag = findVersionTag(overview.snapshot.tagsOf(pkg), item.version)
      if (tag) own.push({ pkg, item, tag, record: overview.stagedDrafts.get(tag.name)?.record.hashes.get(pkg.name) })
      else found.untaggedProblems.push(untrustedStageProblem(item, 'has no tag in this project'))
    }
    found.candidates.push(...own.sort((a, b) => a.tag.version.compare(b.tag.version)))
  }
  return found
}

async function checkCanApprove({ npm, registries }: Services, packages: readonly Package[]): Promise<void> {
  if (packages.length > 0) failIfAny(await checkNpmCanStage(npm))
  for (const pkg of packages) {
    const { hasToken, url } = await registries.resolve(pkg)
    const fix = 'Run npm login. Trusted publishing can stage, and cannot approve.'
    if (!hasToken) fail('npm_auth_not_setup', `npm has no credentials for ${url}`, fix, { registries: [url] })
  }
}
