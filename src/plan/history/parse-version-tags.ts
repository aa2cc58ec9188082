import SemVer from 'semver/classes/semver.js'
import parse from 'semver/functions/parse.js'
import { getOrCreate } from '../../primitives/collections.ts'
import type { JsonObject } from '../../primitives/objects.ts'
import type { Package } from '../../project/read-project.ts'
import { PLAIN_TAG_TEMPLATES, TAG_VERSION_PLACEHOLDER } from '../../project/tag-templates.ts'
import { parseVersionBranchName, type VersionBranchRange } from './version-branch-names-and-ranges.ts'

const SEMVER_NUMBER_PATTERN = '(?:0|[1-9]\\d{0,14})'
const STABLE_OR_PREVIEW_VERSION_PATTERN = new RegExp(
  `^${SEMVER_NUMBER_PATTERN}\\.${SEMVER_NUMBER_PATTERN}\\.${SEMVER_NUMBER_PATTERN}(?:-[a-zA-Z][a-zA-Z0-9-]{0,99}\\.${SEMVER_NUMBER_PATTERN})?$`,
)

export type TagCommits = ReadonlyMap<string, { commit: string; object?: string }>

export interface VersionTag {
  name: string
  commit: string
  version: SemVer
  /** The tag's format, such as `core-v{version}`. */
  shape: string
  /**
   * Why we think that the tag is this package's. `own`: it certainly is. `guessed`: other tools use this format for the
   * package's name. `lent`: it is a whole-repository tag, such as `v1.2.0`, that matches the package.json version.
   */
  source: 'own' | 'guessed' | 'lent'
}

/** Which tool made the release at a tag. */
export interface WhichToolMadeTag {
  isByDripip: boolean
  /** Whether another tool made the tag, and package.json at that commit has the tag's version. */
  isCheckedIn: boolean
}

export interface VersionBranchStartTag {
  name: string
  commit: string
  line: VersionBranchRange
}

/** The tags that belong to one package. Stables and previews are sorted highest first. */
export interface PackageTags {
  stables: VersionTag[]
  previews: VersionTag[]
  /** Pre-releases in a form that no preview has, such as `2.0.0-rc1`. */
  otherPreReleases: VersionTag[]
  markers: VersionBranchStartTag[]
}

/** Accepts a stable such as `1.2.0` or a preview such as `1.2.0-next.4`, and no other form that semver allows. */
export function parseStableOrPreview(text: string): SemVer | undefined {
  return STABLE_OR_PREVIEW_VERSION_PATTERN.test(text) ? new SemVer(text) : undefined
}

export function parsePreRelease(text: string): SemVer | undefined {
  return (text.includes('-') && parse(text)) || undefined
}

/** Returns the stable version in a package.json. There is none once `init` has replaced it with a placeholder. */
export function getManifestStableVersion({ version }: JsonObject): string | undefined {
  return typeof version === 'string' && version !== '0.0.0' && parseStableOrPreview(version)?.prerelease.length === 0
    ? version
    : undefined
}

export function getPreviewIdentifier(version: SemVer): string | undefined {
  return version.prerelease[0]?.toString()
}

export function getPreviewBuildNumber(version: SemVer): number {
  return Number(version.prerelease[1] ?? 0)
}

type TagFormatMatcher = Pick<VersionTag, 'shape' | 'source'> & {
  tags: PackageTags
  ending: string
  only?: string | undefined
}

/** Assigns all tags to their packages in one pass. A tag that fits no package is ignored. */
export function groupTagsByPackage(tags: TagCommits, packages: readonly Package[]): (pkg: Package) => PackageTags {
  const empty = (): PackageTags => ({ stables: [], previews: [], otherPreReleases: [], markers: [] })
  const sorted = new Map(packages.map((pkg) => [pkg.name, empty()]))
  const matchersByStart = new Map<string, TagFormatMatcher[]>()
  const markersByStart = new Map<string, VersionBranchStartTag[][]>()
  for (const pkg of packages) {
    const own = sorted.get(pkg.name) as PackageTags
    for (const format of listAcceptedTagFormats(pkg)) {
      const [start = '', ending = ''] = format.shape.split(TAG_VERSION_PLACEHOLDER)
      getOrCreate(matchersByStart, start, () => []).push({ ...format, ending, tags: own })
    }
    for (const start of new Set([pkg.namespace, pkg.isMember ? `${pkg.name}@` : pkg.namespace]))
      getOrCreate(markersByStart, `${start}vb`, () => []).push(own.markers)
  }

  for (const [name, { commit }] of tags) {
    const others: [PackageTags, VersionTag][] = []
    let isRead = false
    for (const { index } of name.matchAll(/\d[\d.]*/g)) {
      const start = name.slice(0, index)
      const rest = name.slice(index)
      const line = markersByStart.has(start) ? parseVersionBranchName(rest) : undefined
      if (line) for (const markers of markersByStart.get(start) ?? []) markers.push({ name, commit, line })
      const parsed = new Map<string, SemVer | undefined>()
      for (const { shape, source, ending, only, tags } of matchersByStart.get(start) ?? []) {
        const version = getOrCreate(parsed, ending, () => parseVersionBeforeSuffix(ending, rest))
        const other = !version && only === undefined && parseVersionBeforeSuffix(ending, rest, parsePreRelease)
        if (other) others.push([tags, { name, commit, version: other, shape, source }])
        if (!version || (only !== undefined && only !== version.version)) continue
        isRead = true
        tags[version.prerelease.length > 0 ? 'previews' : 'stables'].push({ name, commit, version, shape, source })
      }
    }
    // `v2.0.0-core` counts as a pre-release only if no package reads it as a stable, with the format `v{version}-core`.
    if (!isRead) for (const [tags, tag] of others) tags.otherPreReleases.push(tag)
  }
  for (const { stables, previews } of sorted.values())
    for (const list of [stables, previews]) list.sort(compareTagsHighestFirst)
  return (pkg) => sorted.get(pkg.name) ?? empty()
}

function listAcceptedTagFormats(pkg: Package): Pick<TagFormatMatcher, 'shape' | 'source' | 'only'>[] {
  const { tagTemplates, json, isMember, settings } = pkg
  const only = isMember && !settings.tagFormat ? getManifestStableVersion(json) : undefined
  return [
    ...tagTemplates.own.map((shape) => ({ shape, source: 'own' as const })),
    ...tagTemplates.guessed.map((shape) => ({ shape, source: 'guessed' as const })),
    ...(only ? PLAIN_TAG_TEMPLATES.map((shape) => ({ shape, source: 'lent' as const, only })) : []),
  ]
}

/** Reads the version in a tag's name, ignoring build metadata such as `+abc`, as npm does. */
function parseVersionBeforeSuffix(ending: string, text: string, read = parseStableOrPreview): SemVer | undefined {
  if (!text.endsWith(ending)) return undefined
  return read(text.slice(0, text.length - ending.length).replace(/\+[\w.-]+$/, ''))
}

const TAG_OWNERSHIP_CERTAINTY_RANK = { own: 0, guessed: 1, lent: 2 }

export function compareTagsHighestFirst(a: VersionTag, b: VersionTag): number {
  return b.version.compare(a.version) || TAG_OWNERSHIP_CERTAINTY_RANK[a.source] - TAG_OWNERSHIP_CERTAINTY_RANK[b.source]
}

/** Lists the stables' tags that have one of the given formats, such as `core-v{version}`, highest first. */
export function listStableTagsMatchingFormats(
  tags: TagCommits,
  shapes: readonly string[],
  source: VersionTag['source'],
): VersionTag[] {
  const found = [...tags].flatMap(([name, { commit }]) =>
    shapes.flatMap((shape) => {
      const [start = '', ending = ''] = shape.split(TAG_VERSION_PLACEHOLDER)
      const version = name.startsWith(start) ? parseVersionBeforeSuffix(ending, name.slice(start.length)) : undefined
      return version?.prerelease.length === 0 ? [{ name, commit, version, shape, source }] : []
    }),
  )
  return found.sort(compareTagsHighestFirst)
}

export function filterPackageTags(tags: PackageTags, isKept: (tag: VersionTag) => boolean): PackageTags {
  const { stables, previews, otherPreReleases, markers } = tags
  return {
    stables: stables.filter(isKept),
    previews: previews.filter(isKept),
    otherPreReleases: otherPreReleases.filter(isKept),
    markers,
  }
}

export function findVersionTag({ stables, previews }: PackageTags, version: string): VersionTag | undefined {
  return (version.includes('-') ? previews : stables).find((tag) => tag.version.version === version)
}

export function listStableAndPreviewTags({ stables, previews }: PackageTags): VersionTag[] {
  return [...stables, ...previews]
}
