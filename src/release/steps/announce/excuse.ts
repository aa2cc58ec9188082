import { excuseIn } from '../../../connect/forge-access.ts'
import { type Context, warn } from '../../../context/context.ts'
import { failed, type StepResult } from '../../job.ts'

/** A failure of step 5 that the release can do without is only a warning. */
export function failedOrExcused(context: Context, error: unknown): StepResult {
  const warning = excuseIn(error)
  if (!warning) return failed(error)
  warn(context, warning)
  return { status: 'deferred', isRefusedForGood: true }
}
