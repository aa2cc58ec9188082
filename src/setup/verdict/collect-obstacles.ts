// Decides whether `init` says "ready". To add an obstacle to the first release, list its check here.

import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import type { Problem } from '../../public/problem.ts'
import type { InitAction } from '../edits/init-action.ts'
import { readProjectAsIfEdited } from '../edits/project-as-if-edited.ts'
import type { MigrationPlan } from '../migration/plan-migration.ts'
import { asStrings } from '../migration/read-config-file.ts'
import type { PastReleases } from '../past-releases/past-releases.ts'
import type { MissingTagsPlan } from '../tags/push-missing-tags.ts'
import { findConflictingWorkflows } from '../workflow/find-conflicting-workflows.ts'
import type { WorkflowPlan } from '../workflow/plan-workflow.ts'
import { readCiCommands } from '../workflow/read-existing-ci-commands.ts'
import type { WorkflowTexts } from '../workflow/read-existing-workflows.ts'
import { checkForNativeBuildsAndSeparateInstalls } from './native-builds-and-separate-installs.ts'
import { checkForOldVersionInCode } from './old-version-in-code.ts'
import { checkMembersAtPreRelease } from './packages-at-pre-release.ts'
import type { FirstReleaseTrial } from './try-first-release.ts'
import { tryPlanningFirstRelease } from './try-first-release.ts'
import { checkActionBuildIsCommitted } from './uncommitted-action-build.ts'
import {
  checkForIgnoredVersionScripts,
  checkForPendingMinorOrMajorChangesets,
  checkUnsupportedPresets,
} from './version-scripts-presets-and-changesets.ts'

interface InitPlan {
  past: PastReleases
  migration: MigrationPlan
  tags: MissingTagsPlan
  workflows: WorkflowTexts
  workflow: WorkflowPlan
  trunk: string
  actions: readonly InitAction[]
}

/** Lists what would block the first release. It expects a project with its new settings, but its old versions. */
export async function findFirstReleaseObstacles(
  services: Services,
  setup: InitPlan,
): Promise<Omit<FirstReleaseTrial, 'warnings'>> {
  const { past, migration, tags, workflows, workflow, trunk, actions } = setup
  const changed = actions.flatMap(({ files = [] }) => files)
  const edits = actions.flatMap((action) => action.edits ?? [])
  const project = await readProjectAsIfEdited(services, edits)
  const after = { ...services, project }
  const warnedAbout = migration.warnings.flatMap(({ details }) => asStrings(details.files))
  const [first, pipelines, mentions, unbuilt] = await Promise.all([
    tryPlanningFirstRelease(after, services.project, past, tags.tagsAfter, trunk),
    readCiCommands(services, workflows),
    checkForOldVersionInCode(services, [...changed, ...warnedAbout]),
    checkActionBuildIsCommitted(services),
  ])
  const conflicts = findConflictingWorkflows(workflows, pipelines, migration.oldTools, tags.exampleTagNames)
  // If a package's last release has no git tag, we report only that, and drop the other problems that follow from it.
  const untagged = tags.obstacles.flatMap(({ details }) => asStrings(details.names))
  const isNotFromMissingTag = ({ details }: Problem): boolean => !untagged.includes(String(details.name))
  const obstacles = [
    ...tags.obstacles,
    ...first.obstacles.filter(isNotFromMissingTag),
    ...checkMembersAtPreRelease(services.project, project),
    ...conflicts.obstacles,
    ...checkForPendingMinorOrMajorChangesets(migration.oldTools),
    ...checkUnsupportedPresets(migration.oldTools),
    ...checkForIgnoredVersionScripts(project),
    ...mentions,
    ...unbuilt,
    ...(workflow.file && changed.includes(workflow.file)
      ? checkForNativeBuildsAndSeparateInstalls(project, workflow.file)
      : []),
  ]
  warn(services.context, ...conflicts.warnings, ...first.warnings.filter(isNotFromMissingTag))
  return { obstacles, releases: first.releases }
}
