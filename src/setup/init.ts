import { openCheckout } from '../connect/checkout.ts'
import { connect, deepen } from '../connect/services.ts'
import { type Context, respond, showing, warn } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import { findTrunk } from '../gather/branch.ts'
import { listRefs } from '../gather/remote.ts'
import { readAncestry } from '../git/history.ts'
import { Graph } from '../plan/history/graph.ts'
import { ok } from '../problems/documents.ts'
import { fail } from '../problems/problem.ts'
import { selectedPackages } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { InitOptions } from '../public/options.ts'
import type { Init } from '../public/upkeep.ts'
import type { Action } from './action.ts'
import { buildActions } from './build-setting.ts'
import { accessActions, manifestActions } from './manifests.ts'
import { planMigration } from './migration/plan.ts'
import { nextSteps } from './next-steps.ts'
import { planTags } from './tags.ts'
import { ciServiceOf } from './workflow/ci-service.ts'
import { conflictWarnings } from './workflow/conflicts.ts'
import { readWorkflows } from './workflow/existing.ts'
import { planWorkflow } from './workflow/workflow.ts'

export function init(options: InitOptions): Promise<Init | Exception> {
  return respond(options, async (context) => {
    const opened = await deepen(await connect(await openCheckout(context, options.package, 'write')))
    const { repository } = opened
    const [refs, published, ancestry] = await Promise.all([
      retrying(context, () => listRefs(opened)),
      opened.registries.metadataOfAll(selectedPackages(opened.project)),
      readAncestry(opened.git, repository.head),
    ])
    const ciService = ciServiceOf(opened.forge?.name, repository.root)
    const workflows = readWorkflows(repository.root, ciService)
    const past = { refs, ancestry, graph: new Graph(ancestry), metadataByName: published }
    const migration = await planMigration(opened, past, workflows)

    // From here on, the project is as it will be once its settings are written.
    const { project } = migration
    const services = { ...opened, project }
    const packages = selectedPackages(project)
    const metadataByName = new Map([...published].filter(([name]) => packages.some((pkg) => pkg.name === name)))
    const trunk = findTrunk(services, refs) ?? repository.branch ?? 'main'
    const tags = await planTags(services, past, migration, workflows)
    warn(context, ...conflictWarnings(workflows, project.root.scripts, migration.legacies, tags.examples))
    const workflow = await planWorkflow(services, ciService, workflows, trunk, metadataByName)
    const found = [
      // First, since a failed push must leave the checked-in versions for the next run to read.
      ...tags.actions,
      ...manifestActions(project, packages),
      ...migration.actions,
      ...buildActions(project, packages),
      ...accessActions(packages, metadataByName, ({ name }) => migration.said.get(name)?.isPublic === true),
      ...workflow.actions,
    ]
    warn(context, ...migration.warnings, ...tags.warnings)
    const actions = await withAnswers(context, found, options)
    if (!options.dryRun && actions.length > 0) {
      await confirm(actions, options)
      for (const { description, apply } of actions) await showing(context, description, async () => apply())
    }
    const files = [...new Set(actions.flatMap((action) => action.files ?? []))]
    return ok(context, 'init', {
      actions: actions.map(({ description }) => description),
      files,
      workflow: workflow.file ?? null,
      next: nextSteps(services, metadataByName, workflow, files, tags.firstVersion),
      dryRun: options.dryRun === true,
    })
  })
}

async function withAnswers(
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

async function confirm(actions: readonly Action[], { ask, yes }: InitOptions): Promise<void> {
  const plan = actions.map(({ description }) => description)
  if (yes || (await ask?.('Go ahead?', plan))) return
  if (ask) fail('not_confirmed', 'Nothing was changed.')
  const fix = `It would do this:\n${plan.map((line) => `    ${line}\n`).join('')}  To go ahead:  dripip init --yes`
  fail('not_confirmed', 'Nothing was changed, since there is no terminal to ask on.', fix, { actions: plan })
}
