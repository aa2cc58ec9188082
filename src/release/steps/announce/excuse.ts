import { type Context, warn } from '../../../base/context.ts'
import { excuseIn } from '../../../gather/forge-access.ts'
import { failed, type StepResult } from '../../job.ts'

/** A failure of step 5 that the release can do without is only a warning. */
export function failedOrExcused(context: Context, error: unknown): StepResult {
  const warning = excuseIn(error)
  if (!warning) return failed(error)
  warn(context, warning)
  return { status: 'deferred', isRefusedForGood: true }
}
