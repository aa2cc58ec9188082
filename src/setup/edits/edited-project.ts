// Shows the project as it will be after `init`, without writing any file.

import type { Checkout } from '../../connect/checkout.ts'
import type { JsonObject } from '../../primitives/objects.ts'
import { isObject } from '../../primitives/objects.ts'
import type { Package, Project } from '../../project/project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { ManifestEdit } from './init-action.ts'

export function readEditedProject({ rereadProject }: Checkout, edits: readonly ManifestEdit[]): Promise<Project> {
  return rereadProject(async (dir, json) =>
    edits
      .filter(({ manifest }) => manifest.dir === dir)
      .reduce((before, { path, value }) => setNestedValue(before, path, value), json),
  )
}

/** Sets each version to `PLACEHOLDER_VERSION` in memory, so that only a package's git tags say what was released. */
export function applyPlaceholderVersion(packages: readonly Package[]): Package[] {
  return packages.map((pkg) => ({ ...pkg, json: { ...pkg.json, version: PLACEHOLDER_VERSION } }))
}

export function setNestedValue(json: JsonObject, [key = '', ...rest]: string[], value: unknown): JsonObject {
  const inner = json[key]
  return { ...json, [key]: rest.length === 0 ? value : setNestedValue(isObject(inner) ? inner : {}, rest, value) }
}
