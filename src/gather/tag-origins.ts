// Tells dripip's releases from those of other tools, by git alone.

import type { Checkout } from '../connect/checkout.ts'
import { readBlobs } from '../git/history.ts'
import { messageIn } from '../git/objects.ts'
import { parseClaim } from '../git/tags.ts'
import { identifierOf, type TagCommits, type TagOrigin, type VersionTag } from '../plan/history/version-tags.ts'
import { objectIn } from '../primitives/objects.ts'
import type { Package } from '../project/project.ts'
import { DEFAULT_PREVIEW_TAG } from '../project/settings.ts'
import { PLACEHOLDER } from '../public/own-version.ts'

/** Who made each of these releases. It takes one git process, and none for an empty list. */
export async function readTagOrigins(
  { git, project }: Pick<Checkout, 'git' | 'project'>,
  tags: TagCommits,
  releases: readonly { pkg: Package; tag: VersionTag }[],
): Promise<Map<VersionTag, TagOrigin>> {
  const sources = releases.map(({ pkg, tag }) => ({
    pkg,
    tag,
    object: tags.get(tag.name)?.object ?? tag.commit,
    // A member may have been the root then.
    files: [pkg.file, project.root.file].map((file) => `${tag.commit}:${file}`),
  }))
  const texts = await readBlobs(git, [...new Set(sources.flatMap(({ object, files }) => [object, ...files]))])
  return new Map(
    sources.map(({ pkg, tag, object, files }) => {
      const [own, root] = files.map((file) => objectIn(texts.get(file) ?? ''))
      const checkedIn = String((own ?? root)?.version).replace(/^v|\+.*/g, '')
      const isByDripip = object !== tag.commit && isMadeByDripip(pkg, tag, texts.get(object), checkedIn)
      return [tag, { isByDripip, isCheckedIn: !isByDripip && !!own && checkedIn === tag.version.version }]
    }),
  )
}

/**
 * For an annotated tag, whose `text` is missing if it was not fetched. The first dripip wrote only the name there,
 * as Lerna and Changesets do. But those tools check the version in, and dripip never does.
 */
function isMadeByDripip({ settings }: Package, tag: VersionTag, text: string | undefined, checkedIn: string): boolean {
  if (text !== undefined && parseClaim(text)) return true
  if ((text !== undefined && messageIn(text) !== `${tag.name}\n`) || checkedIn === tag.version.version) return false
  const channels = [DEFAULT_PREVIEW_TAG, settings.previewTag, ...Object.values(settings.branches ?? {})]
  const isOwnForm = tag.version.prerelease.length === 0 || channels.includes(identifierOf(tag.version))
  return isOwnForm || checkedIn === PLACEHOLDER
}
