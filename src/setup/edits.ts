import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { listSome } from '../primitives/text.ts'
import { withValue } from '../project/edit-json.ts'
import type { Manifest } from '../project/manifest.ts'
import type { Action } from './action.ts'

/** One value in one package.json. */
export interface ManifestEdit {
  manifest: Manifest
  path: string[]
  value: unknown
}

/** One action for all of these edits, so that the plan for many members stays short. */
export function editing(edits: readonly ManifestEdit[], description: string): Action[] {
  const files = [...new Set(edits.map(({ manifest }) => manifest.file))]
  const apply = (): void => {
    for (const { manifest, path, value } of edits) {
      const target = join(manifest.dir, 'package.json')
      writeFileSync(target, withValue(readFileSync(target, 'utf8'), path, value))
    }
  }
  return edits.length === 0 ? [] : [{ description: `${description} in ${listSome(files, 3)}`, files, apply }]
}

/** One action for each description. */
export function editingAlike(edits: readonly ManifestEdit[], describe: (edit: ManifestEdit) => string): Action[] {
  return [...new Set(edits.map(describe))].flatMap((description) =>
    editing(
      edits.filter((edit) => describe(edit) === description),
      description,
    ),
  )
}
