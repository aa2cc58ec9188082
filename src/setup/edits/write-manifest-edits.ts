import { readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { getOrCreate } from '../../primitives/collections.ts'
import { formatShortList } from '../../primitives/text.ts'
import { setValueInJsonText } from '../../project/edit-json.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import type { InitAction, ManifestEdit } from './init-action.ts'
import { copyWithNestedValue } from './project-as-if-edited.ts'

/** Turns many package.json edits into one step, so that the plan that `init` prints stays short in a large monorepo. */
export function combineEditsIntoAction(edits: readonly ManifestEdit[], description: string): InitAction[] {
  const files = [...new Set(edits.map(({ manifest }) => manifest.file))]
  const apply = (): void => {
    for (const { manifest, path, value } of edits) {
      const target = join(manifest.dir, basename(manifest.file))
      const text = manifest.hasNoPackageJson
        ? setValueInDripipJsonText(readTextOrEmpty(target), path, value)
        : setValueInJsonText(readFileSync(target, 'utf8'), path, value)
      writeFileSync(target, text)
    }
  }
  return edits.length === 0
    ? []
    : [{ description: `${description} in ${formatShortList(files, 3)}`, files, edits, reason: edits[0]?.reason, apply }]
}

/**
 * Settings are at the top level of dripip.json, so we drop the leading "dripip" from the setting's path. A file with no
 * keys has no indentation to copy, so we write it anew.
 */
function setValueInDripipJsonText(text: string, [, ...keys]: string[], value: unknown): string {
  return text.includes('"')
    ? setValueInJsonText(text, keys, value)
    : `${JSON.stringify(copyWithNestedValue({}, keys, value), null, 2)}\n`
}

/** Makes one step in the plan of `init` from each set of edits that have the same description and reason. */
export function groupEditsIntoActions(
  edits: readonly ManifestEdit[],
  describe: (edit: ManifestEdit) => string,
): InitAction[] {
  const alike = new Map<string, ManifestEdit[]>()
  for (const edit of edits) getOrCreate(alike, `${describe(edit)} ${edit.reason}`, () => []).push(edit)
  return [...alike.values()].flatMap((some) => combineEditsIntoAction(some, describe(some[0] as ManifestEdit)))
}
