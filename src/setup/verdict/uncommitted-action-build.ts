// A GitHub Action runs the files at its tag. dripip tags the main branch's commits, so the build must be committed
// there.

import { posix } from 'node:path'
import type { Checkout } from '../../connect/open-checkout.ts'
import { listTrackedFiles } from '../../git/query-checkout.ts'
import { formatShortList } from '../../primitives/text.ts'
import type { Problem } from '../../public/problem.ts'
import { asObject, asStrings, readToolConfigFile } from '../migration/read-config-file.ts'
import { createSetupProblemIfAnyFiles } from '../problem-and-step-helpers.ts'

export async function checkActionBuildIsCommitted({ git, project: { root } }: Checkout): Promise<Problem[]> {
  const action = await readToolConfigFile(root, ['action.yml', 'action.yaml'])
  if (!action) return []
  const { pre, main, post } = asObject(action.values.runs)
  const tracked = new Set(await listTrackedFiles(git))
  const entries = new Set(asStrings([pre, main, post]).map((path) => posix.join(root.folder, path)))
  const files = [...entries].filter((file) => !tracked.has(file))
  const summary = `${action.file} runs ${formatShortList(files)}, which is not committed, so the Action would not start at dripip's tags.`
  const fix = 'Commit the build on the main branch, with all that it loads, and keep it up to date there.'
  return createSetupProblemIfAnyFiles(files, summary, fix)
}
