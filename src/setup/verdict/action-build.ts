// A GitHub Action runs the files at its tag. dripip tags trunk's own commits, so the build must be committed there.

import { posix } from 'node:path'
import type { Checkout } from '../../connect/checkout.ts'
import { trackedFiles } from '../../git/repository.ts'
import { listSome } from '../../primitives/text.ts'
import type { Problem } from '../../public/problem.ts'
import { configFile, objectAt, textsAt } from '../migration/config.ts'
import { describeFilesIfAny } from '../reminders.ts'

export async function checkActionBuild({ git, project: { root } }: Checkout): Promise<Problem[]> {
  const action = await configFile(root, ['action.yml', 'action.yaml'])
  if (!action) return []
  const { pre, main, post } = objectAt(action.values.runs)
  const tracked = new Set(await trackedFiles(git))
  const entries = new Set(textsAt([pre, main, post]).map((path) => posix.join(root.folder, path)))
  const files = [...entries].filter((file) => !tracked.has(file))
  const summary = `${action.file} runs ${listSome(files)}, which is not committed, so the Action would not start at dripip's tags.`
  const fix = 'Commit the build on the main branch, with all that it loads, and keep it up to date there.'
  return describeFilesIfAny(files, summary, fix)
}
