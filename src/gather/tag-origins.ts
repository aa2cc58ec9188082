// Tells dripip's releases from those of other tools, by git alone.

import type { Checkout } from '../connect/checkout.ts'
import { readBlobs } from '../git/history.ts'
import { messageIn } from '../git/objects.ts'
import { parseClaim } from '../git/tags.ts'
import type { TagCommits, TagOrigin, VersionTag } from '../plan/history/version-tags.ts'
import { objectIn } from '../primitives/objects.ts'
import type { Package } from '../project/project.ts'
import { PLACEHOLDER } from '../public/own-version.ts'

/** Who made each of these releases. It takes one git process, and none for an empty list. */
export async function readTagOrigins(
  { git, project }: Pick<Checkout, 'git' | 'project'>,
  tags: TagCommits,
  releases: readonly { pkg: Package; tag: VersionTag }[],
): Promise<Map<VersionTag, TagOrigin>> {
  const sources = releases.map(({ pkg, tag }) => ({
    tag,
    object: tags.get(tag.name)?.object ?? tag.commit,
    // A member may have been the root then.
    files: [pkg.file, project.root.file].map((file) => `${tag.commit}:${file}`),
  }))
  const texts = await readBlobs(git, [...new Set(sources.flatMap(({ object, files }) => [object, ...files]))])
  return new Map(
    sources.map(({ tag, object, files }) => {
      const [own, root] = files.map((file) => objectIn(texts.get(file) ?? ''))
      const checkedIn = (own ?? root)?.version
      const isByDripip = object !== tag.commit && isMadeByDripip(tag.name, texts.get(object), checkedIn)
      const saysVersion = String(own?.version).replace(/^v|\+.*/g, '') === tag.version.version
      return [tag, { isByDripip, isCheckedIn: saysVersion && !isByDripip }]
    }),
  )
}

/**
 * For an annotated tag, whose `text` is missing if it was not fetched. The first dripip wrote only the name there,
 * as Lerna and Changesets do, but no other tool releases a package.json that has the placeholder.
 */
function isMadeByDripip(name: string, text: string | undefined, checkedIn: unknown): boolean {
  if (text !== undefined && parseClaim(text)) return true
  return checkedIn === PLACEHOLDER && (text === undefined || messageIn(text) === `${name}\n`)
}
