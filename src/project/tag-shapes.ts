// This file decides how each package's git tags are spelled. A shape is a tag with `{version}` in place of its version.

import { posix } from 'node:path'
import { getOrCreate } from '../primitives/collections.ts'
import { formatShortList } from '../primitives/text.ts'
import { failIfAny, invalidSettingProblem } from '../problems/problem.ts'
import type { Settings } from './settings.ts'

export const VERSION_SLOT = '{version}'
export const PLAIN_TAG_SHAPES = [VERSION_SLOT, `v${VERSION_SLOT}`]

export interface TagShapes {
  /** A tag with one of these shapes certainly belongs to the package. */
  own: string[]
  /** The shapes that other tools write for a package of this name. */
  guessed: string[]
  /** A new tag takes the last stable's shape if that is listed here, and otherwise the first of these. */
  written: string[]
}

export interface TagNaming {
  tagShapes: TagShapes
  /** `<name>@` or another prefix, possibly empty, for pointer tags, markers in notes, and release page titles. */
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
export function listShortNames({ name, folder }: NameAndFolder): string[] {
  return [...new Set([name.replace(/^@.*\//, ''), posix.basename(folder)])].filter(Boolean)
}

/** Lists every tag shape that contains one of the package's names, even if another package could have it too. */
export function listNamedTagShapes(name: string, shorts: readonly string[]): string[] {
  const starts = [`${name}@`, ...shorts.flatMap((short) => [`${short}@`, `${short}-`, `${short}/`])]
  return [...new Set(starts)].flatMap((start) => PLAIN_TAG_SHAPES.map((plain) => start + plain))
}

function removeVPrefix(shape: string): string {
  return shape.replace(/(?<![a-z])v(?=\{version\})/i, '')
}

function buildTagShapes({ name, folder, isMember, settings }: TaggablePackage, shorts: string[]): TagShapes {
  const { tagFormat, tagPrefix } = settings
  const start = isMember ? `${name}@` : ''
  const prefixed = tagPrefix === undefined ? [] : [start + tagPrefix + VERSION_SLOT]
  const usual = PLAIN_TAG_SHAPES.map((plain) => start + plain)
  if (tagFormat === undefined) {
    const own = [...new Set([...prefixed, ...usual])]
    const guessed = listNamedTagShapes(name, shorts).filter((shape) => !own.includes(shape))
    return { own, guessed, written: tagPrefix === undefined ? [...own, ...guessed] : prefixed }
  }
  const spellings = shorts.length > 0 ? shorts : listShortNames({ name, folder }).slice(0, 1)
  const written = spellings.map((short) => tagFormat.replaceAll('{name}', name).replaceAll('{short}', short))
  const either = written
    .map(removeVPrefix)
    .flatMap((shape) => PLAIN_TAG_SHAPES.map((plain) => shape.replace(VERSION_SLOT, plain)))
  // A root with a `tagFormat` does not own plain tags like v1.0.0, which may be another package's in the repository.
  return { own: [...new Set([...written, ...either, ...prefixed, ...(isMember ? usual : [])])], guessed: [], written }
}

/** Fails if two packages would get the same tags without being in one group. */
export function assignTagNaming<P extends TaggablePackage>(packages: readonly P[]): (P & TagNaming)[] {
  const shortNameCounts = new Map<string, number>()
  for (const short of packages.flatMap(listShortNames))
    shortNameCounts.set(short, (shortNameCounts.get(short) ?? 0) + 1)
  const products = new Map<string, (P & Pick<TagNaming, 'tagShapes'>)[]>()
  const shaped = packages.map((pkg) => {
    const shorts = listShortNames(pkg).filter((short) => shortNameCounts.get(short) === 1)
    const one = { ...pkg, tagShapes: buildTagShapes(pkg, shorts) }
    getOrCreate(products, toProductKey(one), () => []).push(one)
    return one
  })
  const ungroupedClashes = [...products].filter(([, [first, ...rest]]) =>
    rest.some(({ group }) => group !== first?.group),
  )
  failIfAny(
    ungroupedClashes.map(([shape, sharers]) =>
      invalidSettingProblem(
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
    const product = names.get(toProductKey(pkg)) as string[]
    const needsPointerPrefix =
      unnamed.length > 1 || (!pkg.isMember && pkg.folder !== '' && pkg.settings.tagFormat !== undefined)
    // Only one product can have the plain `latest` tag, so several each prefix their pointers like their version tags.
    const start = needsPointerPrefix ? (toProductKey(pkg).split(VERSION_SLOT)[0] as string) : ''
    return { ...pkg, product, namespace: product.length === 1 && pkg.isMember ? `${pkg.name}@` : start }
  })
}

/** Packages with the same key share their tags, and so form one product. */
function toProductKey({ tagShapes, isMember, settings }: TaggablePackage & Pick<TagNaming, 'tagShapes'>): string {
  return isMember || settings.tagFormat ? removeVPrefix(tagShapes.written[0] as string) : VERSION_SLOT
}
