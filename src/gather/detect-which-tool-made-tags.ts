import type { Checkout } from '../connect/open-checkout.ts'
import { parseVersionTagAnnotation } from '../git/read-and-write-tags.ts'
import { readBlobs } from '../git/read-commits-and-blobs.ts'
import { extractTagOrCommitMessage } from '../git/write-raw-objects.ts'
import {
  getPreviewIdentifier,
  type TagCommits,
  type VersionTag,
  type WhichToolMadeTag,
} from '../plan/history/parse-version-tags.ts'
import { parseJsonObject } from '../primitives/objects.ts'
import type { Package } from '../project/read-project.ts'
import { DEFAULT_PREVIEW_TAG } from '../project/settings.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'

/** Reads whether dripip or another tool made each release. This takes one git process, or none for an empty list. */
export async function detectWhichToolMadeTags(
  { git, project }: Pick<Checkout, 'git' | 'project'>,
  tags: TagCommits,
  releases: readonly { pkg: Package; tag: VersionTag }[],
): Promise<Map<VersionTag, WhichToolMadeTag>> {
  const sources = releases.map(({ pkg, tag }) => ({
    pkg,
    tag,
    object: tags.get(tag.name)?.object ?? tag.commit,
    // The root's package.json is read too, since the package may have been at the root at that commit.
    files: [pkg.file, project.root.file].map((file) => `${tag.commit}:${file}`),
  }))
  const texts = await readBlobs(git, [...new Set(sources.flatMap(({ object, files }) => [object, ...files]))])
  return new Map(
    sources.map(({ pkg, tag, object, files }) => {
      const [own, root] = files.map((file) => parseJsonObject(texts.get(file) ?? ''))
      const manifestVersion = String((own ?? root)?.version).replace(/^v|\+.*/g, '')
      const isByDripip = object !== tag.commit && isTagMadeByDripip(pkg, tag, texts.get(object), manifestVersion)
      return [tag, { isByDripip, isCheckedIn: !isByDripip && !!own && manifestVersion === tag.version.version }]
    }),
  )
}

/**
 * Early dripip wrote only the tag's name as the tag's message, as Lerna and Changesets do. We tell them apart by
 * package.json: those tools commit the version to it, and dripip never does. `text` is the git tag object, if fetched.
 */
function isTagMadeByDripip(
  { settings }: Package,
  tag: VersionTag,
  text: string | undefined,
  manifestVersion: string,
): boolean {
  if (text !== undefined && parseVersionTagAnnotation(text)) return true
  if (
    (text !== undefined && extractTagOrCommitMessage(text) !== `${tag.name}\n`) ||
    manifestVersion === tag.version.version
  )
    return false
  const channels = [DEFAULT_PREVIEW_TAG, settings.previewTag, ...Object.values(settings.branches ?? {})]
  const isOwnForm = tag.version.prerelease.length === 0 || channels.includes(getPreviewIdentifier(tag.version))
  return isOwnForm || manifestVersion === PLACEHOLDER_VERSION
}
