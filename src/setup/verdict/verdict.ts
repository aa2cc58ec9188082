// Decides whether `init` says "ready". To add an obstacle to the first release, list its check here.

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
interface InitPlan {
  past: Past
  migration: Migration
  tags: TagPlan
  workflows: Workflows
  workflow: WorkflowPlan
  trunk: string
  actions: readonly Action[]
}

/** The project in `services` has its new settings, but still has its old versions in package.json. */
export async function judgeSetup(services: Services, setup: InitPlan): Promise<Omit<FirstRelease, 'warnings'>> {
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
  // A missing tag causes several other problems, which are dropped since the message about the tag covers them.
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
