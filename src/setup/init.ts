import { openCheckout } from '../connect/open-checkout.ts'
import { connectServices, unshallowClone } from '../connect/services.ts'
import { type Context, runInNewContext, runWithProgress, warn } from '../context/context.ts'
import { findTrunk } from '../gather/detect-current-branch-and-trunk.ts'
import { toBranchRef } from '../git/run-git.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { mergeSimilarProblems } from '../problems/merge-similar.ts'
import type { Package } from '../project/read-project.ts'
import { listSelectedPackages } from '../project/read-project.ts'
import type { InitOptions } from '../public/library-option-types.ts'
import type { Init } from '../public/maintenance-documents.ts'
import type { Problem } from '../public/problem.ts'
import type { Exception } from '../public/release-documents.ts'
import { askAboutOptionalActions, confirmInitActionsOrFail, describeInitAction } from './confirm-plan.ts'
import { addOldToolFoldersToManifest } from './migration/old-tool-package-folders.ts'
import { planMigration } from './migration/plan-migration.ts'
import { checkOldSettingsAreReadable } from './migration/read-and-check-old-tools.ts'
import { listNextSteps } from './next-steps.ts'
import { fetchMetadataForAddedPackages, readPastReleases } from './past-releases/past-releases.ts'
import { planBuildSetting } from './settings/detect-build-script.ts'
import { planEmptyDripipJson } from './settings/empty-dripip-json.ts'
import { decideWhetherToStage, planBuildsInGitSetting } from './settings/offer-staging.ts'
import { planVersionsAndScripts } from './settings/placeholder-version-and-release-scripts.ts'
import { planPublicAccess } from './settings/public-access.ts'
import { planMissingTags } from './tags/push-missing-tags.ts'
import { findFirstReleaseObstacles } from './verdict/collect-obstacles.ts'
import { checkForPublishedPackagesLeftOut } from './verdict/published-packages-left-out.ts'
import { chooseCiService } from './workflow/choose-ci-service.ts'
import { planWorkflow } from './workflow/plan-workflow.ts'
import { readWorkflows } from './workflow/read-existing-workflows.ts'
import { planWorkspaceRangeRewrites } from './workspace-links/plan-range-edits.ts'

export function init(options: InitOptions): Promise<Init | Exception> {
  return runInNewContext(options, async (context) => {
    const checkout = await openCheckout(context, options.package, 'write', addOldToolFoldersToManifest)
    const opened = await unshallowClone(await connectServices(checkout))
    const { repository } = opened
    const ciService = chooseCiService(opened.forge, repository.root)
    const workflows = readWorkflows(repository.root, ciService)
    const before = await readPastReleases(opened)
    const migration = await planMigration(opened, before, workflows)
    const dryRun = options.dryRun === true
    const emptyResult = { actions: [], files: [], workflow: null, next: [], firstRelease: [], dryRun }
    const stop = (obstacles: Problem[]): Init =>
      createOkDocument(context, 'init', { ...emptyResult, ...warnOfObstaclesAndReportReadiness(context, obstacles) })
    const unreadable = checkOldSettingsAreReadable(migration.oldTools)
    if (unreadable.length > 0) return stop(unreadable)

    // From here on, `project` includes the settings that `init` is about to write.
    const { project } = migration
    const services = { ...opened, project }
    const packages = listSelectedPackages(project)
    const past = await fetchMetadataForAddedPackages(services, before, packages)
    const { metadataByName } = past
    const missed = await checkForPublishedPackagesLeftOut(services, past)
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
      ...planEmptyDripipJson(project),
      ...planVersionsAndScripts(project, packages),
      ...(await planWorkspaceRangeRewrites(project, packages)),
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
      await confirmInitActionsOrFail(actions, options)
      for (const action of actions)
        await runWithProgress(context, describeInitAction(action), async () => action.apply())
    }
    return createOkDocument(context, 'init', {
      actions: actions.map(describeInitAction),
      files,
      workflow: workflow.file ?? null,
      next: listNextSteps(services, metadataByName, workflow, files, tags.firstVersion),
      firstRelease: releases,
      dryRun,
      ...warnOfObstaclesAndReportReadiness(context, [...missed, ...obstacles]),
    })
  })
}

/** What blocks the first release is also listed in the JSON's `warnings`, where users' older scripts look for it. */
function warnOfObstaclesAndReportReadiness(
  context: Context,
  obstacles: Problem[],
): Pick<Init['data'], 'isReady' | 'obstacles'> {
  const unreported = obstacles.filter(({ summary }) => !context.warnings.some((one) => one.summary === summary))
  context.warnings.unshift(...unreported)
  return { isReady: obstacles.length === 0, obstacles: mergeSimilarProblems(obstacles) }
}
