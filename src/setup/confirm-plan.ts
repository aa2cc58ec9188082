// Shows the user what `init` would change, and asks before it does.

import { type Context, warn } from '../context/context.ts'
import { fail } from '../problems/problem.ts'
import type { InitOptions } from '../public/library-option-types.ts'
import type { InitAction } from './edits/init-action.ts'

export function describeInitAction({ description, reason }: InitAction): string {
  return reason ? `${description}. ${reason}` : description
}

export async function askAboutOptionalActions(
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

export async function confirmInitActionsOrFail(
  actions: readonly InitAction[],
  { ask, yes }: InitOptions,
): Promise<void> {
  const plan = actions.map(describeInitAction)
  if (yes || (await ask?.('Go ahead?', plan))) return
  if (ask) fail('not_confirmed', 'Nothing was changed.')
  const fix = `It would do this:\n${plan.map((line) => `    ${line}\n`).join('')}  To go ahead:  dripip init --yes`
  fail('not_confirmed', 'Nothing was changed, since there is no terminal to ask on.', fix, { actions: plan })
}
