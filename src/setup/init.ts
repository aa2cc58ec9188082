import { openCheckout } from '../connect/checkout.ts'
import type { Services } from '../connect/services.ts'
import { connectServices, unshallowClone } from '../connect/services.ts'
import { type Context, runInNewContext, runWithProgress, warn } from '../context/context.ts'
import { findTrunk } from '../gather/branch.ts'
import { toBranchRef } from '../git/git.ts'
import { createOkDocument } from '../problems/documents.ts'
import { mergeSimilarProblems } from '../problems/merge-similar.ts'
import { fail } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import { listSelectedPackages } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { Init } from '../public/maintenance-documents.ts'
import type { InitOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import type { InitAction } from './edits/init-action.ts'
import { addListedPackages } from './migration/listed-packages.ts'
import { checkOldSettingsAreReadable } from './migration/old-tools.ts'
import { planMigration } from './migration/plan.ts'
import { listNextSteps } from './next-steps.ts'
import type { PastReleases } from './past-releases/past-releases.ts'
import { readPastReleases } from './past-releases/past-releases.ts'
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

    // From here on, the project is as it will be once its settings are written.
    const { project } = migration
    const services = { ...opened, project }
    const packages = listSelectedPackages(project)
    const past = await refreshRegistryMetadata(services, before, packages)
    const { metadataByName } = past
    const missed = await checkForMissedPackages(services, past)
    // Going on would set up only unpublished packages, and overwrite versions that the next `init` needs.
    if (missed.length > 0 && ![...metadataByName.values()].some(({ versions }) => versions.size > 0))
      return stop(missed)
    const trunk = findTrunk(services, past.refs) ?? repository.branch ?? 'main'
    const tags = await planMissingTags(services, past, migration, workflows)
    const isStaged = await decideWhetherToStage(services, workflows, past.refs.tips.get(toBranchRef(trunk)), options)
    const workflow = await planWorkflow(services, ciService, workflows, { trunk, isStaged }, metadataByName)
    const wasPublic = ({ name }: Package): boolean => migration.oldSettingsByName.get(name)?.isPublic === true
    const proposed = [
      // Tags go first, so that after a failed push package.json still has its version for the next run.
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

/** New settings can change which packages are published, such as a private one that publishes a folder. */
async function refreshRegistryMetadata(
  { registries }: Services,
  past: PastReleases,
  packages: readonly Package[],
): Promise<PastReleases> {
  const known = [...past.metadataByName].filter(([name]) => packages.some((pkg) => pkg.name === name))
  const added = await registries.readAllMetadata(packages.filter(({ name }) => !past.metadataByName.has(name)))
  return { ...past, metadataByName: new Map([...known, ...added]) }
}

/** Obstacles are also warnings, since scripts older than the `obstacles` field look for them there. */
function reportObstacles(context: Context, obstacles: Problem[]): Pick<Init['data'], 'isReady' | 'obstacles'> {
  const unreported = obstacles.filter(({ summary }) => !context.warnings.some((one) => one.summary === summary))
  context.warnings.unshift(...unreported)
  return { isReady: obstacles.length === 0, obstacles: mergeSimilarProblems(obstacles) }
}

function describeAction({ description, reason }: InitAction): string {
  return reason ? `${description}. ${reason}` : description
}

async function askAboutOptionalActions(
  context: Context,
  actions: readonly InitAction[],
  { ask, yes, dryRun }: InitOptions,
): Promise<InitAction[]> {
  const kept: InitAction[] = []
  for (const action of actions) {
    if (!action.question) kept.push(action)
    else if (!ask || yes || dryRun) warn(context, ...(action.ifUnasked ? [action.ifUnasked] : []))
    else if (await ask(action.question, [])) kept.push(action)
  }
  return kept
}

async function confirmPlan(actions: readonly InitAction[], { ask, yes }: InitOptions): Promise<void> {
  const plan = actions.map(describeAction)
  if (yes || (await ask?.('Go ahead?', plan))) return
  if (ask) fail('not_confirmed', 'Nothing was changed.')
  const fix = `It would do this:\n${plan.map((line) => `    ${line}\n`).join('')}  To go ahead:  dripip init --yes`
  fail('not_confirmed', 'Nothing was changed, since there is no terminal to ask on.', fix, { actions: plan })
}
