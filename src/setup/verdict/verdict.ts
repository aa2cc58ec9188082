// Whether anything stands in the way of the first release. To add an obstacle, list its check here.

import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import type { Problem } from '../../public/problem.ts'
import type { Action } from '../action.ts'
import { readEditedProject } from '../edited-project.ts'
import { textsAt } from '../migration/config.ts'
import type { Migration } from '../migration/plan.ts'
import type { Past } from '../past-releases.ts'
import type { TagPlan } from '../tags.ts'
import { findConflicts } from '../workflow/conflicts.ts'
import type { Workflows } from '../workflow/existing.ts'
import { readPipelines } from '../workflow/publishers.ts'
import type { WorkflowPlan } from '../workflow/workflow.ts'
import { checkActionBuild } from './action-build.ts'
import type { FirstRelease } from './first-release.ts'
import { planFirstRelease } from './first-release.ts'
import { checkPendingBumps, checkPreReleases, checkPresets, checkVersionScripts } from './old-habits.ts'
import { findVersionMentions } from './version-mentions.ts'
import { checkNewWorkflow } from './workflow-limits.ts'

/** All that init has found, and what it will do. */
interface Setup {
  past: Past
  migration: Migration
  tags: TagPlan
  workflows: Workflows
  workflow: WorkflowPlan
  trunk: string
  actions: readonly Action[]
}

/** `services` has the project with its new settings, and still with its checked-in versions. */
export async function judgeSetup(services: Services, setup: Setup): Promise<Omit<FirstRelease, 'warnings'>> {
  const { past, migration, tags, workflows, workflow, trunk, actions } = setup
  const changed = actions.flatMap(({ files = [] }) => files)
  const project = await readEditedProject(
    services,
    actions.flatMap(({ edits = [] }) => edits),
  )
  const after = { ...services, project }
  const named = migration.warnings.flatMap(({ details }) => textsAt(details.files))
  const [first, pipelines, mentions, unbuilt] = await Promise.all([
    planFirstRelease(after, services.project, past, tags.tagsAfter, trunk),
    readPipelines(services, workflows),
    findVersionMentions(services, [...changed, ...named]),
    checkActionBuild(services),
  ])
  const conflicts = findConflicts(workflows, pipelines, migration.legacies, tags.examples)
  // A tag that is missing upsets the plan in several ways, which its own message covers.
  const untagged = tags.obstacles.flatMap(({ details }) => textsAt(details.names))
  const isOwnCause = ({ details }: Problem): boolean => !untagged.includes(String(details.name))
  const obstacles = [
    ...tags.obstacles,
    ...first.obstacles.filter(isOwnCause),
    ...checkPreReleases(services.project, project),
    ...conflicts.obstacles,
    ...checkPendingBumps(migration.legacies),
    ...checkPresets(migration.legacies),
    ...checkVersionScripts(project),
    ...mentions,
    ...unbuilt,
    ...(workflow.file && changed.includes(workflow.file) ? checkNewWorkflow(project, workflow.file) : []),
  ]
  warn(services.context, ...conflicts.warnings, ...first.warnings.filter(isOwnCause))
  return { obstacles, releases: first.releases }
}
