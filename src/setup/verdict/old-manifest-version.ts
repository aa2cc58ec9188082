// Checks that need the version in package.json, and so can only run before `init` replaces it.

import { adviseReleaseAsFooter } from '../../plan/checks/ignored-higher-versions-in-git.ts'
import { stripPreRelease } from '../../plan/commits/semver-arithmetic.ts'
import { parsePreRelease, parseStableOrPreview } from '../../plan/history/parse-version-tags.ts'
import type { Release } from '../../plan/versions/plan-releases.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { Problem } from '../../public/problem.ts'
import type { PastReleases } from '../past-releases/past-releases.ts'
import { OTHER_TOOLS_PLACEHOLDER_PATTERN } from '../workspace-links/range-for-placeholder-version.ts'

/** Compares a package as it was before `init` with the release that one more `fix` commit would give it. */
export function checkOldManifestVersion(before: Package, release: Release, past: PastReleases): Problem[] {
  if (before.json.version === PLACEHOLDER_VERSION || !release.pkgHistory.lastStable) return []
  return [...checkTaggedButNeverPublished(before, release, past), ...checkManifestVersionIsNotAhead(before, release)]
}

/**
 * Warns of a package with git tags that is not on npm. It may be an app that lacks "private", and publishing is final.
 */
function checkTaggedButNeverPublished(
  { name, file, isMember }: Package,
  { pkgHistory }: Release,
  past: PastReleases,
): Problem[] {
  if (isMember || past.metadataByName.get(name)?.versions.size !== 0) return []
  const summary = `The registry shows no version of ${name}, though ${pkgHistory.lastStable?.name} was released, so dripip would publish it for the first time.`
  const fix = `If it does not belong there, set "private": true in ${file}. If the registry hides it, log in.\n  If it is to be published from now on, there is nothing to do.`
  return [createProblem('setup_incomplete', summary, fix, { name })]
}

/** Warns if package.json's version is above what the tags lead to, since its code would go out under a lower number. */
function checkManifestVersionIsNotAhead({ json, file }: Package, { pkg, version }: Release): Problem[] {
  const written = String(json.version)
  const parsed = parsePreRelease(written) ?? parseStableOrPreview(written)
  if (!parsed || OTHER_TOOLS_PLACEHOLDER_PATTERN.test(written) || stripPreRelease(parsed).compare(version) <= 0)
    return []
  const summary = mergeableText`${file} says ${written}, but a fix would release that code as ${version}.`
  const fix = `If that number means nothing, there is nothing to do. ${adviseReleaseAsFooter(pkg, parsed)}`
  return [createProblem('setup_incomplete', summary, fix, { name: pkg.name })]
}
