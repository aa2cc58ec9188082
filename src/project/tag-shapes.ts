// How each package's git tags are spelled. A shape is a tag with `{version}` in place of its version.

import { posix } from 'node:path'
import { cached } from '../primitives/tasks.ts'
import { listSome } from '../primitives/text.ts'
import { failOn, invalidSetting } from '../problems/problem.ts'
import type { Settings } from './settings.ts'

export const VERSION_SLOT = '{version}'
export const PLAIN_SHAPES = [VERSION_SLOT, `v${VERSION_SLOT}`]

export interface TagShapes {
  /** Tags of these are certainly the package's. */
  own: string[]
  /** Those that other tools write for a package of this name. */
  guessed: string[]
  /** Those that a new tag may take: the last stable's if it is here, else the first. */
  written: string[]
}

export interface Tagging {
  tagShapes: TagShapes
  /** What its pointer tags, its markers and its pages' titles start with: `<name>@`, or nothing. */
  namespace: string
  /** The packages that share its tags and pages, itself included. */
  product: string[]
}

interface Named {
  name: string
  folder: string
}

interface Tagged extends Named {
  file: string
  isMember: boolean
  settings: Settings
  group: string[]
}

/** Its unscoped name, then its folder's name. */
export function shortNames({ name, folder }: Named): string[] {
  return [...new Set([name.replace(/^@.*\//, ''), posix.basename(folder)])].filter(Boolean)
}

/** Every shape that names the package, whoever else has a right to it. */
export function namedShapes(name: string, shorts: readonly string[]): string[] {
  const starts = [`${name}@`, ...shorts.flatMap((short) => [`${short}@`, `${short}-`, `${short}/`])]
  return [...new Set(starts)].flatMap((start) => PLAIN_SHAPES.map((plain) => start + plain))
}

function withoutV(shape: string): string {
  return shape.replace(/(?<![a-z])v(?=\{version\})/i, '')
}

function shapesOf({ name, folder, isMember, settings }: Tagged, shorts: string[]): TagShapes {
  const { tagFormat, tagPrefix } = settings
  const start = isMember ? `${name}@` : ''
  const prefixed = tagPrefix === undefined ? [] : [start + tagPrefix + VERSION_SLOT]
  const usual = PLAIN_SHAPES.map((plain) => start + plain)
  if (tagFormat === undefined) {
    const own = [...new Set([...prefixed, ...usual])]
    const guessed = namedShapes(name, shorts).filter((shape) => !own.includes(shape))
    return { own, guessed, written: tagPrefix === undefined ? [...own, ...guessed] : prefixed }
  }
  const spellings = shorts.length > 0 ? shorts : shortNames({ name, folder }).slice(0, 1)
  const written = spellings.map((short) => tagFormat.replaceAll('{name}', name).replaceAll('{short}', short))
  const either = written
    .map(withoutV)
    .flatMap((shape) => PLAIN_SHAPES.map((plain) => shape.replace(VERSION_SLOT, plain)))
  // A root's format may be there to keep it from the plain tags of another package in the repository.
  return { own: [...new Set([...written, ...either, ...prefixed, ...(isMember ? usual : [])])], guessed: [], written }
}

/** Fails when two packages would have one tag, and no version in common. */
export function withTagging<P extends Tagged>(packages: readonly P[]): (P & Tagging)[] {
  const claims = new Map<string, number>()
  for (const short of packages.flatMap(shortNames)) claims.set(short, (claims.get(short) ?? 0) + 1)
  const products = new Map<string, (P & Pick<Tagging, 'tagShapes'>)[]>()
  const shaped = packages.map((pkg) => {
    const shorts = shortNames(pkg).filter((short) => claims.get(short) === 1)
    const one = { ...pkg, tagShapes: shapesOf(pkg, shorts) }
    cached(products, keyOf(one), () => []).push(one)
    return one
  })
  const strangers = [...products].filter(([, [first, ...rest]]) => rest.some(({ group }) => group !== first?.group))
  failOn(
    strangers.map(([shape, sharers]) =>
      invalidSetting(
        sharers[0]?.file ?? '',
        'dripip.tagFormat',
        `gives ${listSome(sharers.map(({ name }) => name))} the same tags (${shape}), and they are not in one group`,
        'To release them as one product, put them in one of "groups". Otherwise put {name} in the format.',
      ),
    ),
  )

  const unnamed = [...products.values()].filter((sharers) => sharers.length > 1 || !sharers[0]?.isMember)
  const names = new Map([...products].map(([key, sharers]) => [key, sharers.map(({ name }) => name)]))
  return shaped.map((pkg) => {
    const product = names.get(keyOf(pkg)) as string[]
    const hasRivals = unnamed.length > 1 || (!pkg.isMember && pkg.folder !== '' && pkg.settings.tagFormat !== undefined)
    // Only one can have the plain `latest`, so the others' pointers start as their tags do.
    const start = hasRivals ? (keyOf(pkg).split(VERSION_SLOT)[0] as string) : ''
    return { ...pkg, product, namespace: product.length === 1 && pkg.isMember ? `${pkg.name}@` : start }
  })
}

function keyOf({ tagShapes, isMember, settings }: Tagged & Pick<Tagging, 'tagShapes'>): string {
  return isMember || settings.tagFormat ? withoutV(tagShapes.written[0] as string) : VERSION_SLOT
}
