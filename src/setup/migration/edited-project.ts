import { isObject, type JsonObject } from '../../primitives/objects.ts'
import { resolveGroups } from '../../project/groups.ts'
import type { Manifest } from '../../project/manifest.ts'
import type { Package, Project } from '../../project/project.ts'
import { parseSettings } from '../../project/settings-schema.ts'
import { withTagging } from '../../project/tag-shapes.ts'
import { PLACEHOLDER } from '../../public/own-version.ts'
import { stringsOf } from '../../system/json.ts'
import type { ManifestEdit } from '../edits.ts'

/** The project as it would be read after these edits of its settings. */
export function projectAfter(project: Project, edits: readonly ManifestEdit[]): Project {
  const edited = <M extends Manifest>(manifest: M): M => {
    const own = edits.filter((edit) => edit.manifest.dir === manifest.dir)
    if (own.length === 0) return manifest
    const json = own.reduce((before, { path, value }) => withPath(before, path, value), manifest.json)
    const ownSettings = parseSettings(json.dripip ?? {}, manifest.file)
    return { ...manifest, json, ownSettings, publishConfig: stringsOf(json.publishConfig) }
  }
  const [root, members] = [edited(project.root), project.members.map(edited)]
  const released = project.packages
    .map(edited)
    .filter((pkg) => members.length === 0 || pkg.ownSettings.release !== false)
  const declared = [root, ...members].flatMap(({ ownSettings }) => ownSettings.groups ?? [])
  const names = released.map(({ name }) => name)
  const groups = resolveGroups(declared, names, root.file)
  const packages = withTagging(
    released.map((pkg) => ({
      ...pkg,
      settings: { ...root.ownSettings, ...pkg.ownSettings },
      group: groups.get(pkg.name) ?? [pkg.name],
    })),
  )
  return { ...project, root, members, packages, chosen: packages.find(({ name }) => name === project.chosen?.name) }
}

/** With the placeholder, a package has only its tags to go by. */
export function unversioned(packages: readonly Package[]): Package[] {
  return packages.map((pkg) => ({ ...pkg, json: { ...pkg.json, version: PLACEHOLDER } }))
}

function withPath(json: JsonObject, [key = '', ...rest]: string[], value: unknown): JsonObject {
  const inner = json[key]
  return { ...json, [key]: rest.length === 0 ? value : withPath(isObject(inner) ? inner : {}, rest, value) }
}
