import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { formatShortList } from '../../primitives/text.ts'
import { SETTINGS_FILE } from '../../problems/problem.ts'
import type { Project } from '../../project/read-project.ts'
import type { NextStep } from '../../public/maintenance-documents.ts'
import type { InitAction } from '../edits/init-action.ts'
import { listNextStepIfApplicable } from '../problem-and-step-helpers.ts'

/**
 * Gives a project with no package.json an empty dripip.json, or a package.json added anywhere would stop its releases.
 */
export function planEmptyDripipJson({ root }: Project): InitAction[] {
  const path = join(root.dir, SETTINGS_FILE)
  if (!root.hasNoPackageJson || existsSync(path)) return []
  const reason = 'It holds the settings, since there is no package.json.'
  return [{ description: `Write ${root.file}`, reason, files: [root.file], apply: () => writeFileSync(path, '{}\n') }]
}

export function listNextStepsForNonNpmPackages({ packages }: Project): NextStep[] {
  const names = packages.flatMap(({ hasNoPackageJson, name }) => (hasNoPackageJson ? name : []))
  const text = `Add your own build and tests for ${formatShortList(names)} to the workflow. dripip makes tags and release pages there, and changes no version in a file. A later job can publish with the "version" output.`
  return listNextStepIfApplicable(names.length > 0, text)
}
