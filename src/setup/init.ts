import { openCheckout } from '../connect/checkout.ts'
import { connectServices, unshallowClone } from '../connect/services.ts'
import { type Context, runInNewContext, runWithProgress, warn } from '../context/context.ts'
import { findTrunk } from '../gather/current-branch.ts'
import { toBranchRef } from '../git/git.ts'
import { createOkDocument } from '../problems/command-results.ts'
import { mergeSimilarProblems } from '../problems/merge-similar.ts'
import type { Package } from '../project/project.ts'
import { listSelectedPackages } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { Init } from '../public/maintenance-documents.ts'
import type { InitOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import { askAboutOptionalActions, confirmPlan, describeAction } from './confirm-plan.ts'
import { addListedPackages } from './migration/listed-packages.ts'
import { checkOldSettingsAreReadable } from './migration/old-tools.ts'
import { planMigration } from './migration/plan.ts'
import { listNextSteps } from './next-steps.ts'
import { readPastReleases, refreshRegistryMetadata } from './past-releases/past-releases.ts'
import { planBuildSetting } from './settings/build.ts'
import { planPublicAccess } from './settings/public-access.ts'
import { decideWhetherToStage, planBuildsInGitSetting } from './settings/staging.ts'
import { planVersionsAndScripts } from './settings/versions-and-scripts.ts'
import { planSettingsFile } from './settings/without-manifest.ts'
import { planMissingTags } from './tags/plan-tags.ts'
import { checkForMissedPackages } from './verdict/missed-packages.ts'
import { findFirstReleaseObstacles } from './verdict/verdict.ts'
import { chooseCiService } from './workflow/ci-service.ts'
import { readWorkflows } from './workflow/existing-workflows.ts'
import { planWorkflow } from './workflow/workflow.ts'
import { planWorkspaceRanges } from './workspace-links/plan-ranges.ts'

export function init(options: InitOptions): Promise<Init | Exception> {
  return runInNewContext(options, async (context) => {
    const checkout = await openCheckout(context, options.package, 'write', addListedPackages)
    const opened = await unshallowClone(await connectServices(checkout))
    const { repository } = opened
    const ciService = chooseCiService(opened.forge, repository.root)
    const workflows = readWorkflows(repository.root, ciService)
    const before = await readPastReleases(opened)
    const migration = await planMigration(opened, before, workflows)
    const dryRun = options.dryRun === true
    const emptyResult = { actions: [], files: [], workflow: null, next: [], firstRelease: [], dryRun }
    const stop = (obstacles: Problem[]): Init =>
      createOkDocument(context, 'init', { ...emptyResult, ...reportObstacles(context, obstacles) })
    const unreadable = checkOldSettingsAreReadable(migration.oldTools)
    if (unreadable.length > 0) return stop(unreadable)

    // From here on, `project` includes the settings that `init` is about to write.
    const { project } = migration
    const services = { ...opened, project }
    const packages = listSelectedPackages(project)
    const past = await refreshRegistryMetadata(services, before, packages)
    const { metadataByName } = past
    const missed = await checkForMissedPackages(services, past)
    // If dripip would miss every published package, we stop before overwriting versions that the next `init` needs.
    if (missed.length > 0 && ![...metadataByName.values()].some(({ versions }) => versions.size > 0))
      return stop(missed)
    const trunk = findTrunk(services, past.refs) ?? repository.branch ?? 'main'
    const tags = await planMissingTags(services, past, migration, workflows)
    const isStaged = await decideWhetherToStage(services, workflows, past.refs.tips.get(toBranchRef(trunk)), options)
    const workflow = await planWorkflow(services, ciService, workflows, { trunk, isStaged }, metadataByName)
    const wasPublic = ({ name }: Package): boolean => migration.oldSettingsByName.get(name)?.isPublic === true
    const proposed = [
      // We push tags before editing files, so that after a failed push package.json has its version for a retry.
      ...tags.actions,
      ...planSettingsFile(project),
      ...planVersionsAndScripts(project, packages),
      ...(await planWorkspaceRanges(project, packages)),
      ...migration.actions,
      ...planBuildSetting(project, packages),
      ...planPublicAccess(packages, metadataByName, wasPublic),
      ...(isStaged ? planBuildsInGitSetting(project) : []),
      ...workflow.actions,
    ]
    const actions = await askAboutOptionalActions(context, proposed, options)
    const files = [...new Set(actions.flatMap((action) => action.files ?? []))]
    const plan = { past, migration, tags, workflows, workflow, trunk, actions }
    const { obstacles, releases } = await findFirstReleaseObstacles(services, plan)
    warn(context, ...migration.warnings, ...tags.warnings)
    if (!dryRun && actions.length > 0) {
      await confirmPlan(actions, options)
      for (const action of actions) await runWithProgress(context, describeAction(action), async () => action.apply())
    }
    return createOkDocument(context, 'init', {
      actions: actions.map(describeAction),
      files,
      workflow: workflow.file ?? null,
      next: listNextSteps(services, metadataByName, workflow, files, tags.firstVersion),
      firstRelease: releases,
      dryRun,
      ...reportObstacles(context, [...missed, ...obstacles]),
    })
  })
}

/** What blocks the first release is also listed in the JSON's `warnings`, where users' older scripts look for it. */
function reportObstacles(context: Context, obstacles: Problem[]): Pick<Init['data'], 'isReady' | 'obstacles'> {
  const unreported = obstacles.filter(({ summary }) => !context.warnings.some((one) => one.summary === summary))
  context.warnings.unshift(...unreported)
  return { isReady: obstacles.length === 0, obstacles: mergeSimilarProblems(obstacles) }
}
