// What init does for packages that have no package.json.

import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { listSome } from '../primitives/text.ts'
import { SETTINGS_FILE } from '../problems/problem.ts'
import type { Package, Project } from '../project/project.ts'
import type { NextStep } from '../public/upkeep.ts'
import type { Action, ManifestEdit } from './action.ts'
import { includeStepIf } from './reminders.ts'
import { setting } from './setting-edit.ts'

/** Plans an empty dripip.json. Without one, the first package.json added anywhere would stop every release. */
export function settingsFileActions({ root }: Project): Action[] {
  const path = join(root.dir, SETTINGS_FILE)
  if (!root.isBare || existsSync(path)) return []
  const reason = 'It holds the settings, since there is no package.json.'
  return [{ description: `Write ${root.file}`, reason, files: [root.file], apply: () => writeFileSync(path, '{}\n') }]
}

/** Go finds a module's versions only in tags such as `v1.2.3`, or `folder/v1.2.3` below the root. */
export function goTagEdits(packages: readonly Package[], isFormatted: (pkg: Package) => boolean): ManifestEdit[] {
  return packages.flatMap((pkg) => {
    const { isBare, dir, folder, settings } = pkg
    if (!isBare || settings.tagFormat || isFormatted(pkg) || !existsSync(join(dir, 'go.mod'))) return []
    const value = `${folder && `${folder}/`}v{version}`
    return [{ ...setting(pkg, 'tagFormat', value), reason: 'Go reads only tags of this shape.' }]
  })
}

export function bareSteps({ packages }: Project): NextStep[] {
  const names = packages.flatMap(({ isBare, name }) => (isBare ? name : []))
  const text = `Add your own build and tests for ${listSome(names)} to the workflow. dripip makes tags and release pages there, and changes no version in a file. A later job can publish with the "version" output.`
  return includeStepIf(names.length > 0, text)
}
