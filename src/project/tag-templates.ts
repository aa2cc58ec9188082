// This file decides how each package's git tags are spelled. A shape is a tag with `{version}` in place of its version.

import { posix } from 'node:path'
import { getOrCreate } from '../primitives/collections.ts'
import { formatShortList } from '../primitives/text.ts'
import { createInvalidSettingProblem, failIfAny } from '../problems/problem.ts'
import type { Settings } from './settings.ts'

export const TAG_VERSION_PLACEHOLDER = '{version}'
export const PLAIN_TAG_TEMPLATES = [TAG_VERSION_PLACEHOLDER, `v${TAG_VERSION_PLACEHOLDER}`]

export interface PackageTagTemplates {
  /** Tag templates such as `core@{version}`. A tag that fits one of them certainly belongs to the package. */
  own: string[]
  /** The tag templates that other release tools would use for this package, such as `core-v{version}`. */
  guessed: string[]
  /** The templates for new tags. We use the one that the last stable's tag fits, or else the first. */
  written: string[]
}

export interface TagNaming {
  tagTemplates: PackageTagTemplates
  /**
   * A prefix such as `core@`, or empty, for moving tags (`core@latest`), hidden comments in notes, and release titles.
   */
  namespace: string
  /** The names of the packages that share this package's tags and release pages, including its own. */
  product: string[]
}

interface NameAndFolder {
  name: string
  folder: string
}

interface TaggablePackage extends NameAndFolder {
  file: string
  isMember: boolean
  settings: Settings
  group: string[]
}

/** Returns the package's unscoped name, then its folder's name. */
export function listUnscopedAndFolderNames({ name, folder }: NameAndFolder): string[] {
  return [...new Set([name.replace(/^@.*\//, ''), posix.basename(folder)])].filter(Boolean)
}

/** Lists tag templates such as `core-v{version}` for each of a package's names, even if another package shares one. */
export function listTagTemplatesWithPackageName(name: string, shorts: readonly string[]): string[] {
  const starts = [`${name}@`, ...shorts.flatMap((short) => [`${short}@`, `${short}-`, `${short}/`])]
  return [...new Set(starts)].flatMap((start) => PLAIN_TAG_TEMPLATES.map((plain) => start + plain))
}

function removeVPrefix(shape: string): string {
  return shape.replace(/(?<![a-z])v(?=\{version\})/i, '')
}

function buildPackageTagTemplates(
  { name, folder, isMember, settings }: TaggablePackage,
  shorts: string[],
): PackageTagTemplates {
  const { tagFormat, tagPrefix } = settings
  const start = isMember ? `${name}@` : ''
  const prefixed = tagPrefix === undefined ? [] : [start + tagPrefix + TAG_VERSION_PLACEHOLDER]
  const usual = PLAIN_TAG_TEMPLATES.map((plain) => start + plain)
  if (tagFormat === undefined) {
    const own = [...new Set([...prefixed, ...usual])]
    const guessed = listTagTemplatesWithPackageName(name, shorts).filter((shape) => !own.includes(shape))
    return { own, guessed, written: tagPrefix === undefined ? [...own, ...guessed] : prefixed }
  }
  const spellings = shorts.length > 0 ? shorts : listUnscopedAndFolderNames({ name, folder }).slice(0, 1)
  const written = spellings.map((short) => tagFormat.replaceAll('{name}', name).replaceAll('{short}', short))
  const either = written
    .map(removeVPrefix)
    .flatMap((shape) => PLAIN_TAG_TEMPLATES.map((plain) => shape.replace(TAG_VERSION_PLACEHOLDER, plain)))
  // A root with a `tagFormat` does not own plain tags like v1.0.0, which may be another package's in the repository.
  return { own: [...new Set([...written, ...either, ...prefixed, ...(isMember ? usual : [])])], guessed: [], written }
}

/** Decides how each package's tags are spelled. Fails if two would get the same tags without sharing a version. */
export function assignTagNaming<P extends TaggablePackage>(packages: readonly P[]): (P & TagNaming)[] {
  const shortNameCounts = new Map<string, number>()
  for (const short of packages.flatMap(listUnscopedAndFolderNames))
    shortNameCounts.set(short, (shortNameCounts.get(short) ?? 0) + 1)
  const products = new Map<string, (P & Pick<TagNaming, 'tagTemplates'>)[]>()
  const shaped = packages.map((pkg) => {
    const shorts = listUnscopedAndFolderNames(pkg).filter((short) => shortNameCounts.get(short) === 1)
    const one = { ...pkg, tagTemplates: buildPackageTagTemplates(pkg, shorts) }
    getOrCreate(products, toSharedTagKey(one), () => []).push(one)
    return one
  })
  const ungroupedClashes = [...products].filter(([, [first, ...rest]]) =>
    rest.some(({ group }) => group !== first?.group),
  )
  failIfAny(
    ungroupedClashes.map(([shape, sharers]) =>
      createInvalidSettingProblem(
        sharers[0]?.file ?? '',
        'dripip.tagFormat',
        `gives ${formatShortList(sharers.map(({ name }) => name))} the same tags (${shape}), and they are not in one group`,
        'To release them as one product, put them in one of "groups". Otherwise put {name} in the format.',
      ),
    ),
  )

  const unnamed = [...products.values()].filter((sharers) => sharers.length > 1 || !sharers[0]?.isMember)
  const names = new Map([...products].map(([key, sharers]) => [key, sharers.map(({ name }) => name)]))
  return shaped.map((pkg) => {
    const product = names.get(toSharedTagKey(pkg)) as string[]
    const needsPointerPrefix =
      unnamed.length > 1 || (!pkg.isMember && pkg.folder !== '' && pkg.settings.tagFormat !== undefined)
    // There is only one plain `latest` git tag. If several packages could want it, each adds its version tags' prefix.
    const start = needsPointerPrefix ? (toSharedTagKey(pkg).split(TAG_VERSION_PLACEHOLDER)[0] as string) : ''
    return { ...pkg, product, namespace: product.length === 1 && pkg.isMember ? `${pkg.name}@` : start }
  })
}

/** Returns a key that is equal for packages that share one git tag for each release. */
function toSharedTagKey({
  tagTemplates,
  isMember,
  settings,
}: TaggablePackage & Pick<TagNaming, 'tagTemplates'>): string {
  return isMember || settings.tagFormat ? removeVPrefix(tagTemplates.written[0] as string) : TAG_VERSION_PLACEHOLDER
}
