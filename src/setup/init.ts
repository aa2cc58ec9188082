import { openCheckout } from '../connect/checkout.ts'
import type { Services } from '../connect/services.ts'
import { connect, deepen } from '../connect/services.ts'
import { type Context, respond, showing, warn } from '../context/context.ts'
import { findTrunk } from '../gather/branch.ts'
import { branchRef } from '../git/git.ts'
import { ok } from '../problems/documents.ts'
import { mergeAlike } from '../problems/merge-alike.ts'
import { fail } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import { selectedPackages } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { InitOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import type { Init } from '../public/upkeep.ts'
import { accessActions } from './access.ts'
import type { Action } from './action.ts'
import { settingsFileActions } from './bare-packages.ts'
import { buildActions } from './build-setting.ts'
import { manifestActions } from './manifests.ts'
import { withListedPackages } from './migration/listed-packages.ts'
import { checkReadable } from './migration/old-tools.ts'
import { planMigration } from './migration/plan.ts'
import { nextSteps } from './next-steps.ts'
import type { Past } from './past-releases.ts'
import { readPast } from './past-releases.ts'
import { linkActions } from './sibling-links.ts'
import { chooseStaged, stagedActions } from './staged.ts'
import { planTags } from './tags.ts'
import { findMissedPackages } from './verdict/missed-packages.ts'
import { judgeSetup } from './verdict/verdict.ts'
import { ciServiceOf } from './workflow/ci-service.ts'
import { readWorkflows } from './workflow/existing.ts'
import { planWorkflow } from './workflow/workflow.ts'

export function init(options: InitOptions): Promise<Init | Exception> {
  return respond(options, async (context) => {
    const opened = await deepen(
      await connect(await openCheckout(context, options.package, 'write', withListedPackages)),
    )
    const { repository } = opened
    const ciService = ciServiceOf(opened.forge, repository.root)
    const workflows = readWorkflows(repository.root, ciService)
    const before = await readPast(opened)
    const migration = await planMigration(opened, before, workflows)
    const dryRun = options.dryRun === true
    const nothing = { actions: [], files: [], workflow: null, next: [], firstRelease: [], dryRun }
    const stop = (obstacles: Problem[]): Init =>
      ok(context, 'init', { ...nothing, ...reportObstacles(context, obstacles) })
    const unreadable = checkReadable(migration.legacies)
    if (unreadable.length > 0) return stop(unreadable)

    // From here on, the project is as it will be once its settings are written.
    const { project } = migration
    const services = { ...opened, project }
    const packages = selectedPackages(project)
    const past = await refreshRegistryMetadata(services, before, packages)
    const { metadataByName } = past
    const missed = await findMissedPackages(services, past)
    // Going on would set up only the wrong packages, and overwrite versions that the next `init` needs.
    if (missed.length > 0 && ![...metadataByName.values()].some(({ versions }) => versions.size > 0))
      return stop(missed)
    const trunk = findTrunk(services, past.refs) ?? repository.branch ?? 'main'
    const tags = await planTags(services, past, migration, workflows)
    const isStaged = await chooseStaged(services, workflows, past.refs.tips.get(branchRef(trunk)), options)
    const workflow = await planWorkflow(services, ciService, workflows, { trunk, isStaged }, metadataByName)
    const actions = await askAboutOptionalActions(
      context,
      [
        // Tags go first, so that after a failed push package.json still has its version for the next run.
        ...tags.actions,
        ...settingsFileActions(project),
        ...manifestActions(project, packages),
        ...(await linkActions(project, packages)),
        ...migration.actions,
        ...buildActions(project, packages),
        ...accessActions(packages, metadataByName, ({ name }) => migration.said.get(name)?.isPublic === true),
        ...(isStaged ? stagedActions(project) : []),
        ...workflow.actions,
      ],
      options,
    )
    const files = [...new Set(actions.flatMap((action) => action.files ?? []))]
    const { obstacles, releases } = await judgeSetup(services, {
      past,
      migration,
      tags,
      workflows,
      workflow,
      trunk,
      actions,
    })
    warn(context, ...migration.warnings, ...tags.warnings)
    if (!dryRun && actions.length > 0) {
      await confirmPlan(actions, options)
      for (const action of actions) await showing(context, describeAction(action), async () => action.apply())
    }
    return ok(context, 'init', {
      actions: actions.map(describeAction),
      files,
      workflow: workflow.file ?? null,
      next: nextSteps(services, metadataByName, workflow, files, tags.firstVersion),
      firstRelease: releases,
      dryRun,
      ...reportObstacles(context, [...missed, ...obstacles]),
    })
  })
}

/** New settings can change which packages are published, such as a private one that publishes a folder. */
async function refreshRegistryMetadata(
  { registries }: Services,
  past: Past,
  packages: readonly Package[],
): Promise<Past> {
  const known = [...past.metadataByName].filter(([name]) => packages.some((pkg) => pkg.name === name))
  const added = await registries.metadataOfAll(packages.filter(({ name }) => !past.metadataByName.has(name)))
  return { ...past, metadataByName: new Map([...known, ...added]) }
}

/** Obstacles are repeated as warnings, where scripts written before the `obstacles` field look for them. */
function reportObstacles(context: Context, obstacles: Problem[]): Pick<Init['data'], 'isReady' | 'obstacles'> {
  context.warnings.unshift(
    ...obstacles.filter(({ summary }) => !context.warnings.some((one) => one.summary === summary)),
  )
  return { isReady: obstacles.length === 0, obstacles: mergeAlike(obstacles) }
}

function describeAction({ description, reason }: Action): string {
  return reason ? `${description}. ${reason}` : description
}

async function askAboutOptionalActions(
  context: Context,
  actions: readonly Action[],
  { ask, yes, dryRun }: InitOptions,
): Promise<Action[]> {
  const kept: Action[] = []
  for (const action of actions) {
    if (!action.question) kept.push(action)
    else if (!ask || yes || dryRun) warn(context, ...(action.ifUnasked ? [action.ifUnasked] : []))
    else if (await ask(action.question, [])) kept.push(action)
  }
  return kept
}

async function confirmPlan(actions: readonly Action[], { ask, yes }: InitOptions): Promise<void> {
  const plan = actions.map(describeAction)
  if (yes || (await ask?.('Go ahead?', plan))) return
  if (ask) fail('not_confirmed', 'Nothing was changed.')
  const fix = `It would do this:\n${plan.map((line) => `    ${line}\n`).join('')}  To go ahead:  dripip init --yes`
  fail('not_confirmed', 'Nothing was changed, since there is no terminal to ask on.', fix, { actions: plan })
}
