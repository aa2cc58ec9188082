import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import {
  findVersionTag,
  listStableAndPreviewTags,
  type PackageTags,
  type VersionTag,
} from '../plan/history/parse-version-tags.ts'
import { formatShortList } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'
import { listSelectedPackages, type Package, type Project } from '../project/read-project.ts'

/** A version that the user named, and the packages that share its version tag. */
interface ResolvedVersionArgument {
  tag: VersionTag
  packages: Package[]
}

/** Resolves what the user typed: `1.2.0`, a git tag or `name@1.2.0`. In a monorepo, a bare version may be refused. */
export function resolveVersionArgument(
  project: Project,
  tagsOf: (pkg: Package) => PackageTags,
  text: string,
): ResolvedVersionArgument {
  const { chosen, packages, members } = project
  const candidates = listSelectedPackages(project)
  const matches = candidates.flatMap((pkg) => {
    const tags = tagsOf(pkg)
    const version = text.startsWith(`${pkg.name}@`) ? text.slice(pkg.name.length + 1) : text
    const tag =
      listStableAndPreviewTags(tags).find(({ name }) => name === text) ??
      findVersionTag(tags, version.replace(/^v/, ''))
    return tag && tag.source !== 'lent' ? [{ pkg, tag }] : []
  })
  const byName = matches.filter(
    ({ pkg, tag }) => (tag.name === text && !/^\d/.test(text)) || text.startsWith(`${pkg.name}@`),
  )
  const found = byName.length > 0 ? byName : matches
  const [first] = found
  if (!first) {
    const known = [...new Set(candidates.flatMap((pkg) => tagsOf(pkg).stables.map(({ name }) => name)))]
    const fix = known.length > 0 ? `Name one of ${formatShortList(known)}.` : 'Nothing is released yet.'
    fail('invalid_usage', `The remote has no tag for the version ${text}.`, fix, { version: text })
  }
  const isShared = isProductMember(first.pkg) && found.every(({ tag }) => tag.name === first.tag.name)
  if (members.length > 0 && !chosen && !isShared && byName.length === 0) {
    const fix = `Name it in full: ${formatShortList(found.map(({ pkg, tag }) => `${pkg.name}@${tag.version}`))}. Or pass --package.`
    fail('invalid_usage', `In a monorepo, ${text} does not say which package is meant.`, fix)
  }
  const packagesWithTag = packages.filter(
    (pkg) =>
      findVersionTag(tagsOf(pkg), first.tag.version.version)?.name === first.tag.name &&
      first.pkg.product.includes(pkg.name),
  )
  return { tag: first.tag, packages: packagesWithTag.length > 0 ? packagesWithTag : [first.pkg] }
}
