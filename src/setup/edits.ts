import { readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { cached } from '../primitives/tasks.ts'
import { listSome } from '../primitives/text.ts'
import { withValue } from '../project/edit-json.ts'
import { textOf } from '../system/files.ts'
import type { Action, ManifestEdit } from './action.ts'

export type { ManifestEdit }

/** One action for all of these edits, so that the plan for many members stays short. */
export function editing(edits: readonly ManifestEdit[], description: string): Action[] {
  const files = [...new Set(edits.map(({ manifest }) => manifest.file))]
  const apply = (): void => {
    for (const { manifest, path, value } of edits) {
      const target = join(manifest.dir, basename(manifest.file))
      // dripip.json is what a package.json has under "dripip".
      const [text, keys] = manifest.isBare
        ? [textOf(target) || '{}\n', path.slice(1)]
        : [readFileSync(target, 'utf8'), path]
      writeFileSync(target, withValue(text, keys, value))
    }
  }
  return edits.length === 0
    ? []
    : [{ description: `${description} in ${listSome(files, 3)}`, files, edits, reason: edits[0]?.reason, apply }]
}

/** One action for each description and reason. */
export function editingAlike(edits: readonly ManifestEdit[], describe: (edit: ManifestEdit) => string): Action[] {
  const alike = new Map<string, ManifestEdit[]>()
  for (const edit of edits) cached(alike, `${describe(edit)} ${edit.reason}`, () => []).push(edit)
  return [...alike.values()].flatMap((some) => editing(some, describe(some[0] as ManifestEdit)))
}
