// This file decides which packages of a monorepo are released, since many are only fixtures, examples or templates.

import { computeOnce } from '../primitives/concurrency-and-lazy-values.ts'
import { formatShortList } from '../primitives/text.ts'
import { createProblem } from '../problems/problem.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import type { Problem } from '../public/problem.ts'
import type { Manifest } from './read-manifest.ts'
import {
  listTagTemplatesWithPackageName,
  listUnscopedAndFolderNames,
  PLAIN_TAG_TEMPLATES,
  TAG_VERSION_PLACEHOLDER,
} from './tag-templates.ts'

export interface AllAndReleasedMembers {
  members: Manifest[]
  /** The packages that dripip releases, which may include the root. */
  released: Manifest[]
  warnings: Problem[]
}

/**
 * Decides which packages are released, reading git tags only if a package.json leaves doubt. `nested` lists the
 * packages of workspaces inside the workspace.
 */
export async function decideReleasedMembers(
  root: Manifest,
  direct: Manifest[],
  nested: Manifest[],
  readTagNames: () => Promise<string[]>,
): Promise<AllAndReleasedMembers> {
  if (direct.length === 0) return { members: [], released: [root], warnings: [] }
  const shapesInUse = computeOnce(async () => new Set((await readTagNames()).map(convertTagToTemplate)))
  const grouped = [root, ...direct].flatMap(({ ownSettings }) => ownSettings.groups ?? []).flat()
  const isReleased = async (manifest: Manifest): Promise<boolean> => {
    const { name, folder, json, ownSettings, isPrivate } = manifest
    if (ownSettings.release !== undefined) return ownSettings.release
    if (manifest.hasNoPackageJson) return manifest !== root
    if (isPrivate || name === undefined) return false
    const mayBeFixture = nested.includes(manifest) || json.private
    if (mayBeFixture ? json.version === PLACEHOLDER_VERSION : json.version !== undefined) return true
    if (grouped.includes(name)) return true
    const shapes =
      manifest === root
        ? PLAIN_TAG_TEMPLATES
        : listTagTemplatesWithPackageName(name, listUnscopedAndFolderNames({ name, folder }))
    const prefix = ownSettings.tagPrefix ?? root.ownSettings.tagPrefix ?? ''
    const prefixed = convertTagToTemplate(`${manifest === root ? '' : `${name}@`}${prefix}0.0.0`)
    const inUse = await shapesInUse()
    return [...shapes, prefixed].some((shape) => inUse.has(shape))
  }
  const released: Manifest[] = []
  for (const manifest of [root, ...direct, ...nested]) if (await isReleased(manifest)) released.push(manifest)
  // If the workspaces are only a website or examples, tags like v1.0.0 show that the root is released, even if private.
  if (released.length === 0 && root.name && root.json.version && root.ownSettings.release !== false) {
    const inUse = await shapesInUse()
    if (PLAIN_TAG_TEMPLATES.some((shape) => inUse.has(shape))) released.push(root)
  }

  const counted = nested.filter((one) => released.includes(one))
  const skipped = nested.filter(
    (one) => !counted.includes(one) && one.name && !one.json.private && one.ownSettings.release === undefined,
  )
  return { members: [...direct, ...counted], released, warnings: describeSkippedNestedMembers(skipped) }
}

function convertTagToTemplate(tag: string): string {
  return tag.replace(/(?<!\d)\d+\.\d+\.\d+([-+].*)?$/, TAG_VERSION_PLACEHOLDER)
}

function describeSkippedNestedMembers(skipped: readonly Manifest[]): Problem[] {
  const files = skipped.map(({ file }) => file)
  const summary = `Not released, for being in a nested workspace with no tag and no placeholder: ${formatShortList(files)}.`
  const fix = `To release one, set its version to ${PLACEHOLDER_VERSION}. Otherwise mark it private.`
  return files.length > 0 ? [createProblem('setup_incomplete', summary, fix, { files })] : []
}
