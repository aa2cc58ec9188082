import { readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { cached } from '../primitives/tasks.ts'
import { listSome } from '../primitives/text.ts'
import { withValue } from '../project/edit-json.ts'
import { textOf } from '../system/files.ts'
import type { Action, ManifestEdit } from './action.ts'
import { withPath } from './edited-project.ts'

/** Makes one action of all the edits, so that the plan stays short in a large monorepo. */
export function editing(edits: readonly ManifestEdit[], description: string): Action[] {
  const files = [...new Set(edits.map(({ manifest }) => manifest.file))]
  const apply = (): void => {
    for (const { manifest, path, value } of edits) {
      const target = join(manifest.dir, basename(manifest.file))
      const text = manifest.isBare
        ? setSettingsFileValue(textOf(target), path, value)
        : withValue(readFileSync(target, 'utf8'), path, value)
      writeFileSync(target, text)
    }
  }
  return edits.length === 0
    ? []
    : [{ description: `${description} in ${listSome(files, 3)}`, files, edits, reason: edits[0]?.reason, apply }]
}

/**
 * dripip.json holds the settings without the "dripip" key. An empty one is rewritten, as it has no indentation to copy.
 */
function setSettingsFileValue(text: string, [, ...keys]: string[], value: unknown): string {
  return text.includes('"') ? withValue(text, keys, value) : `${JSON.stringify(withPath({}, keys, value), null, 2)}\n`
}

/** Makes one action of each set of edits that have the same description and reason. */
export function editingAlike(edits: readonly ManifestEdit[], describe: (edit: ManifestEdit) => string): Action[] {
  const alike = new Map<string, ManifestEdit[]>()
  for (const edit of edits) cached(alike, `${describe(edit)} ${edit.reason}`, () => []).push(edit)
  return [...alike.values()].flatMap((some) => editing(some, describe(some[0] as ManifestEdit)))
}
