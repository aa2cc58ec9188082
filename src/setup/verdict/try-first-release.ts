// Tries the real release planner on the project as `init` will leave it, to find what would block the first release.

import type { Services } from '../../connect/services.ts'
import { readHistory } from '../../gather/assemble-project-history.ts'
import { classifyCommit } from '../../plan/commits/bump-and-section-by-type.ts'
import { parseCommit } from '../../plan/commits/parse-commit.ts'
import type { PlanningFacts } from '../../plan/facts.ts'
import { UNKNOWN_POSITION_ON_REMOTE_BRANCH } from '../../plan/facts.ts'
import type { PackageHistory } from '../../plan/history/package-history.ts'
import type { TagCommits } from '../../plan/history/parse-version-tags.ts'
import type { ReleasePlan } from '../../plan/plan.ts'
import { makeReleasePlan } from '../../plan/plan.ts'
import { EMPTY_GIT_AND_REGISTRY_VERSION_DATA } from '../../plan/state/version-state.ts'
import type { Project } from '../../project/read-project.ts'
import type { Init } from '../../public/maintenance-documents.ts'
import type { Problem } from '../../public/problem.ts'
import type { PastReleases } from '../past-releases/past-releases.ts'
import { checkLastTagIsOnTrunk } from './last-tag-off-main-branch.ts'
import { checkOldManifestVersion } from './old-manifest-version.ts'

export interface FirstReleaseTrial {
  releases: Init['data']['firstRelease']
  obstacles: Problem[]
  warnings: Problem[]
}

/**
 * Plans a trial release, as if `init` had pushed its tags. `before` is the project with its old package.json versions.
 */
export async function tryPlanningFirstRelease(
  services: Services,
  before: Project,
  past: PastReleases,
  tags: TagCommits,
  trunk: string,
): Promise<FirstReleaseTrial> {
  const { context, project, remote, repository } = services
  const history = await readHistory(services, tags, 'last-stable')
  const names = new Set(project.packages.map(({ name }) => name))
  const facts: PlanningFacts = {
    ...EMPTY_GIT_AND_REGISTRY_VERSION_DATA,
    now: context.now(),
    metadataByName: new Map([...past.metadataByName].filter(([name]) => names.has(name))),
    // We blank out HEAD so that tags on it count as past releases, since the user will commit dripip's setup on top.
    history: { ...history, head: '' },
    target: { kind: 'stable' },
    flags: {},
    chosen: project.chosen,
    position: UNKNOWN_POSITION_ON_REMOTE_BRANCH,
  }
  const plan = (changed: Partial<PlanningFacts>): ReleasePlan =>
    makeReleasePlan({ ...facts, ...changed }, { remote: remote?.name, trunk, branch: trunk, tip: '' }, undefined)
  // Most checks look only at packages that are being released, so each package gets a pretend `fix` commit.
  const pkgHistories = history.pkgHistories.map((one) => addPretendFixCommit(one, repository.head))
  const trial = plan({ history: { ...facts.history, pkgHistories } })
  const preview = plan({ history: { ...facts.history, pkgHistories }, target: { kind: 'preview' } })
  const unreached = trial.releases.flatMap((release) => checkLastTagIsOnTrunk(services, facts, release))
  const isBlocking = ({ code }: Problem): boolean => code === 'version_goes_back'
  const found = [...trial.checks.flatMap((check) => check.found), ...trial.warnings.filter(isBlocking)]
  const isAboutOtherPackageThan =
    (reported: readonly Problem[]) =>
    ({ details }: Problem): boolean =>
      !reported.some((one) => one.details.name === details.name)
  const obstacles = [...unreached, ...found.filter(isAboutOtherPackageThan(unreached))]
  const versionProblems = trial.releases
    .flatMap((release) => {
      const pkg = before.packages.find(({ name }) => name === release.pkg.name)
      return pkg ? checkOldManifestVersion(pkg, release, past) : []
    })
    .filter(isAboutOtherPackageThan(obstacles))
  // We drop warnings about packages already reported, or one that was tagged but never published would get two.
  const isAboutOtherPackage = isAboutOtherPackageThan([...unreached, ...versionProblems])
  return {
    releases: plan({}).releases.map(({ pkg, version, pkgHistory }) => ({
      name: pkg.name,
      version,
      previousVersion: pkgHistory.lastStable?.version.version ?? null,
    })),
    obstacles: [...obstacles, ...versionProblems],
    warnings: [...trial.warnings, ...preview.warnings.filter(isBlocking)].filter(isAboutOtherPackage),
  }
}

function addPretendFixCommit(pkgHistory: PackageHistory, sha: string): PackageHistory {
  const fix = classifyCommit(parseCommit({ sha, message: 'fix: the next change' }), {})
  const { unreleasedCommits, changes } = pkgHistory
  return { ...pkgHistory, unreleasedCommits: [fix, ...unreleasedCommits], changes: [fix, ...changes] }
}
