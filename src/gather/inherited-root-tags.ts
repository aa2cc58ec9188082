import type { Checkout } from '../connect/open-checkout.ts'
import { readBlobs } from '../git/read-commits-and-blobs.ts'
import {
  groupTagsByPackage,
  listStableTagsMatchingFormats,
  type PackageTags,
  type TagCommits,
  type VersionTag,
} from '../plan/history/parse-version-tags.ts'
import { parseJsonObject } from '../primitives/objects.ts'
import type { Package } from '../project/read-project.ts'
import { PLAIN_TAG_TEMPLATES } from '../project/tag-templates.ts'

/** A monorepo's package with no stable of its own inherits tags such as `v1.2.0` from when it was the root package. */
export async function readOwnAndInheritedPackageTags(
  { git, project }: Checkout,
  tags: TagCommits,
): Promise<(pkg: Package) => PackageTags> {
  const tagsOf = groupTagsByPackage(tags, project.packages)
  const untagged = project.packages.filter((pkg) => pkg.isMember && tagsOf(pkg).stables.length === 0)
  const plain = untagged.length > 0 ? listStableTagsMatchingFormats(tags, PLAIN_TAG_TEMPLATES, 'lent') : []
  const toRootManifestBlob = ({ commit }: VersionTag): string => `${commit}:${project.root.file}`
  const manifests = await readBlobs(git, plain.map(toRootManifestBlob))
  for (const tag of plain) {
    const root = parseJsonObject(manifests.get(toRootManifestBlob(tag)) ?? '')
    // No package inherits the tags of a private root package, since such a root often shares its main package's name.
    const formerRoot = root?.private ? undefined : untagged.find(({ name }) => name === root?.name)
    if (formerRoot) tagsOf(formerRoot).stables.push(tag)
  }
  return tagsOf
}
