// Shows the project as it will be after `init`, without writing any file.

import type { Checkout } from '../../connect/open-checkout.ts'
import type { JsonObject } from '../../primitives/objects.ts'
import { isObject } from '../../primitives/objects.ts'
import type { Package, Project } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { ManifestEdit } from './init-action.ts'

export function readProjectAsIfEdited({ rereadProject }: Checkout, edits: readonly ManifestEdit[]): Promise<Project> {
  return rereadProject(async (dir, json) =>
    edits
      .filter(({ manifest }) => manifest.dir === dir)
      .reduce((before, { path, value }) => copyWithNestedValue(before, path, value), json),
  )
}

/** Sets each version to `PLACEHOLDER_VERSION` in memory, so that only a package's git tags say what was released. */
export function copyPackagesWithPlaceholderVersion(packages: readonly Package[]): Package[] {
  return packages.map((pkg) => ({ ...pkg, json: { ...pkg.json, version: PLACEHOLDER_VERSION } }))
}

export function copyWithNestedValue(json: JsonObject, [key = '', ...rest]: string[], value: unknown): JsonObject {
  const inner = json[key]
  return { ...json, [key]: rest.length === 0 ? value : copyWithNestedValue(isObject(inner) ? inner : {}, rest, value) }
}
