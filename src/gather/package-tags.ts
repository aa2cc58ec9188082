import type { Checkout } from '../connect/checkout.ts'
import { readBlobs } from '../git/history.ts'
import {
  type PackageTags,
  sortTags,
  stablesShaped,
  type TagCommits,
  type VersionTag,
} from '../plan/history/version-tags.ts'
import { objectIn } from '../primitives/objects.ts'
import type { Package } from '../project/project.ts'
import { PLAIN_SHAPES } from '../project/tag-shapes.ts'

/** Each package's tags. A member with no stable of its own has the plain tags from when it was the root. */
export async function readPackageTags(
  { git, project }: Checkout,
  tags: TagCommits,
): Promise<(pkg: Package) => PackageTags> {
  const tagsOf = sortTags(tags, project.packages)
  const untagged = project.packages.filter((pkg) => pkg.isMember && tagsOf(pkg).stables.length === 0)
  const plain = untagged.length > 0 ? stablesShaped(tags, PLAIN_SHAPES, 'lent') : []
  const rootAt = ({ commit }: VersionTag): string => `${commit}:${project.root.file}`
  const manifests = await readBlobs(git, plain.map(rootAt))
  for (const tag of plain) {
    const root = objectIn(manifests.get(rootAt(tag)) ?? '')
    // A private root often bears the name of its main member.
    const heir = root?.private ? undefined : untagged.find(({ name }) => name === root?.name)
    if (heir) tagsOf(heir).stables.push(tag)
  }
  return tagsOf
}
