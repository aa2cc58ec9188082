import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { formatShortList } from '../../primitives/text.ts'
import { SETTINGS_FILE } from '../../problems/problem.ts'
import type { Package, Project } from '../../project/project.ts'
import type { NextStep } from '../../public/maintenance-documents.ts'
import type { InitAction, ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-edit.ts'
import { includeStepIf } from '../reminders.ts'

/** Plans an empty dripip.json. Without one, the first package.json added anywhere would stop every release. */
export function planSettingsFile({ root }: Project): InitAction[] {
  const path = join(root.dir, SETTINGS_FILE)
  if (!root.hasNoPackageJson || existsSync(path)) return []
  const reason = 'It holds the settings, since there is no package.json.'
  return [{ description: `Write ${root.file}`, reason, files: [root.file], apply: () => writeFileSync(path, '{}\n') }]
}

/** Go finds a module's versions only in tags such as `v1.2.3`, or `folder/v1.2.3` below the root. */
export function planGoTagFormats(packages: readonly Package[], hasFormat: (pkg: Package) => boolean): ManifestEdit[] {
  return packages.flatMap((pkg) => {
    const { hasNoPackageJson, dir, folder, settings } = pkg
    if (!hasNoPackageJson || settings.tagFormat || hasFormat(pkg) || !existsSync(join(dir, 'go.mod'))) return []
    const value = `${folder && `${folder}/`}v{version}`
    return [{ ...makeSettingEdit(pkg, 'tagFormat', value), reason: 'Go reads only tags of this shape.' }]
  })
}

export function listStepsWithoutManifest({ packages }: Project): NextStep[] {
  const names = packages.flatMap(({ hasNoPackageJson, name }) => (hasNoPackageJson ? name : []))
  const text = `Add your own build and tests for ${formatShortList(names)} to the workflow. dripip makes tags and release pages there, and changes no version in a file. A later job can publish with the "version" output.`
  return includeStepIf(names.length > 0, text)
}
