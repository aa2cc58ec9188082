import type { Services } from '../../connect/services.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { readStagedDraftPages } from '../../gather/fetch-staged-draft-pages.ts'
import { type ReleaseOverview, readReleaseOverview } from '../../gather/release-overview.ts'
import { checkNpmCanStage } from '../../npm/run-stage-commands.ts'
import { sortDependenciesFirst } from '../../plan/history/dependency-order.ts'
import { findVersionTag } from '../../plan/history/parse-version-tags.ts'
import { listPackagesCommandMayRelease } from '../../plan/versions/plan-releases.ts'
import { fail, failIfAny } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { type ApprovalCandidate, createUntrustedStagedVersionProblem } from './verify-staged.ts'

interface FoundStagedVersions {
  overview: ReleaseOverview
  /** The staged versions to review, sorted with dependencies first, and then with lower versions first. */
  candidates: ApprovalCandidate[]
  /** One problem for each staged version of the project's packages that has no version tag. */
  untaggedProblems: Problem[]
}

export async function findStagedVersions(services: Services): Promise<FoundStagedVersions> {
  const { context, project, registries, forge } = services
  const packages = sortDependenciesFirst(listPackagesCommandMayRelease(project)).filter(({ isPrivate }) => !isPrivate)
  await requireNpmStagingAndToken(services, packages)
  // A failure to read the draft release pages must throw, since they hold the hashes that tarballs are checked against.
  const drafts = runWithRetries(context, () => readStagedDraftPages(forge))
  const overview = await readReleaseOverview(services, registries.readAllMetadata(packages), drafts)

  const found: FoundStagedVersions = { overview, candidates: [], untaggedProblems: [] }
  for (const pkg of packages) {
    const own: ApprovalCandidate[] = []
    for (const item of await registries.listStaged(pkg)) {
      const tag = findVersionTag(overview.snapshot.tagsOf(pkg), item.version)
      if (tag) own.push({ pkg, item, tag, record: overview.stagedDrafts.get(tag.name)?.record.hashes.get(pkg.name) })
      else found.untaggedProblems.push(createUntrustedStagedVersionProblem(item, 'has no tag in this project'))
    }
    found.candidates.push(...own.sort((a, b) => a.tag.version.compare(b.tag.version)))
  }
  return found
}

async function requireNpmStagingAndToken({ npm, registries }: Services, packages: readonly Package[]): Promise<void> {
  if (packages.length > 0) failIfAny(await checkNpmCanStage(npm))
  for (const pkg of packages) {
    const { hasToken, url } = await registries.resolve(pkg)
    const fix = 'Run npm login. Trusted publishing can stage, and cannot approve.'
    if (!hasToken) fail('npm_auth_not_setup', `npm has no credentials for ${url}`, fix, { registries: [url] })
  }
}
