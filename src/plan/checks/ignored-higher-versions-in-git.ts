// Warns of versions in git that are above a package's last stable, but that do not affect its next version.

import SemVer from 'semver/classes/semver.js'
import parse from 'semver/functions/parse.js'
import { getOrCreate } from '../../primitives/collections.ts'
import { quoteForShell } from '../../primitives/text.ts'
import { type MergeableText, mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import {
  listTagTemplatesWithPackageName,
  listUnscopedAndFolderNames,
  TAG_VERSION_PLACEHOLDER,
} from '../../project/tag-templates.ts'
import type { Problem } from '../../public/problem.ts'
import { stripPreRelease } from '../commits/semver-arithmetic.ts'
import { formatVersionTag, type PackageHistory, type ProjectHistory } from '../history/package-history.ts'
import { listStableTagsMatchingFormats } from '../history/parse-version-tags.ts'

/** A package, and the version that its next stable will have. */
interface PackageWithNextStable {
  pkgHistory: PackageHistory
  upcoming: SemVer
}

interface UnrecognizedVersionTag {
  name: string
  commit: string
  version: SemVer
}

/** The prefixes of version tags that name no package, as in `release-1.2.0`. */
const GENERIC_TAG_PREFIXES = ['', 'release', 'releases', 'rel', 'version']

function describeIgnoredHigherVersion({ pkg }: PackageHistory, summary: MergeableText, fix: string): Problem[] {
  return [createProblem('version_goes_back', summary, fix, { name: pkg.name })]
}

/** The git command that we suggest also pushes the new tag, since dripip reads tags from the remote. */
function formatRetagCommand(pkgHistory: PackageHistory, { name, version }: UnrecognizedVersionTag): string {
  const own = quoteForShell(formatVersionTag(pkgHistory, version.version))
  return `git tag ${own} ${quoteForShell(name)}^{} && git push origin ${own}`
}

export function warnOfHigherVersionsInGit(
  history: ProjectHistory,
  upcomingStables: readonly PackageWithNextStable[],
): Problem[] {
  const unrecognizedTags = upcomingStables.length > 0 ? groupUnrecognizedTagsByPrefix(history) : new Map()
  return upcomingStables.flatMap((upcomingStable) => [
    ...warnIfManifestVersionIsAhead(upcomingStable.pkgHistory),
    ...warnOfUnrecognizedVersionTag(history, upcomingStable.pkgHistory, unrecognizedTags),
    ...warnOfIgnoredPreRelease(history, upcomingStable),
    ...warnOfTagUnderFormerName(history, upcomingStable.pkgHistory),
  ])
}

function warnIfManifestVersionIsAhead(pkgHistory: PackageHistory): Problem[] {
  const { pkg, lastStableVersion, lastStable } = pkgHistory
  const version = parse(String(pkg.json.version))
  if (!version || version.compare(lastStableVersion) <= 0) return []
  const summary = mergeableText`${pkg.file} says ${pkg.name}@${version}, but versions come from tags, and ${lastStable ? `the last is ${lastStable.name}` : 'there is none'}.`
  const fix = 'Set the project up, which tags what is published:  dripip init'
  return [createProblem('setup_incomplete', summary, fix, { name: pkg.name })]
}

function normalizeTagPrefix(start: string): string {
  return start.toLowerCase().replace(/[-_/@.]?(?<![a-z])v?\.?$|[-_/@.]$/, '')
}

/** Finds the tags in HEAD's history that contain a version and belong to no package. */
function groupUnrecognizedTagsByPrefix(history: ProjectHistory): Map<string, UnrecognizedVersionTag[]> {
  const { tags, graph, pkgHistories } = history
  const owned = new Set(
    pkgHistories.flatMap(({ tags }) =>
      [...tags.stables, ...tags.previews, ...tags.otherPreReleases].map(({ name }) => name),
    ),
  )
  const found = new Map<string, UnrecognizedVersionTag[]>()
  for (const [name, { commit }] of tags) {
    const numbers = graph.has(commit) && !owned.has(name) && name.match(/(?<!\d)(\d{1,9})\.(\d{1,9})(?:\.(\d{1,9}))?/)
    if (!numbers) continue
    const version = new SemVer([1, 2, 3].map((index) => Number(numbers[index] ?? 0)).join('.'))
    getOrCreate(found, normalizeTagPrefix(name.slice(0, numbers.index)), () => []).push({ name, commit, version })
  }
  return found
}

function warnOfUnrecognizedVersionTag(
  { graph }: ProjectHistory,
  pkgHistory: PackageHistory,
  tagsByPrefix: Map<string, UnrecognizedVersionTag[]>,
): Problem[] {
  const { pkg, lastStable, lastStableVersion } = pkgHistory
  const { own, guessed } = pkg.tagTemplates
  const prefixes = new Set(
    [...own, ...guessed].map((shape) => normalizeTagPrefix(shape.slice(0, shape.indexOf(TAG_VERSION_PLACEHOLDER)))),
  )
  const mayBeNameless = prefixes.has('') || (!lastStable && !pkg.settings.tagFormat)
  const isRecent = (commit: string): boolean =>
    commit === lastStable?.commit || graph.isAfter(lastStable?.commit, commit)
  const [tag] = [...prefixes, ...(mayBeNameless ? GENERIC_TAG_PREFIXES : [])]
    .flatMap((prefix) => tagsByPrefix.get(prefix) ?? [])
    .filter(({ commit, version }) => isRecent(commit) && version.compare(lastStableVersion) > 0)
    .sort((a, b) => b.version.compare(a.version))
  if (!tag) return []
  const summary = mergeableText`The tag ${tag.name} is not read as a stable of ${pkg.name}, which goes on from ${lastStableVersion}.`
  const fix = `If it was one, run dripip init, or tag it as dripip would:  ${formatRetagCommand(pkgHistory, tag)}`
  return describeIgnoredHigherVersion(pkgHistory, summary, fix)
}

/** Warns of another tool's higher pre-release tag that we ignored, as when its package.json has a different version. */
function warnOfIgnoredPreRelease(
  { origins }: ProjectHistory,
  { pkgHistory, upcoming }: PackageWithNextStable,
): Problem[] {
  const isRaising = upcoming.compare(pkgHistory.lastStableVersion) > 0
  const tag = pkgHistory.preReleases.find((one) => {
    const origin = origins.get(one)
    return origin && !origin.isByDripip && (isRaising || !origin.isCheckedIn)
  })
  if (!tag || tag.version.compare(upcoming) <= 0) return []
  const summary = mergeableText`The tag ${tag.name} is above ${upcoming}, the next stable of ${pkgHistory.pkg.name}.`
  return describeIgnoredHigherVersion(pkgHistory, summary, adviseReleaseAsFooter(pkgHistory.pkg, tag.version))
}

/** Suggests an empty commit that makes a pre-release's X.Y.Z the next stable. Its scope names the monorepo package. */
export function adviseReleaseAsFooter({ name, isMember }: Package, preRelease: SemVer): string {
  const header = quoteForShell(`chore${isMember ? `(${name})` : ''}: go on from ${preRelease}`)
  return `To go on from there, add a footer:  git commit --allow-empty -m ${header} -m 'Release-As: ${stripPreRelease(preRelease)}' && git push`
}

function warnOfTagUnderFormerName({ tags, formerNames }: ProjectHistory, pkgHistory: PackageHistory): Problem[] {
  const { pkg } = pkgHistory
  const names = [...new Set(formerNames.get(pkg))]
  const shapes = names.flatMap((name) =>
    listTagTemplatesWithPackageName(name, listUnscopedAndFolderNames({ name, folder: '' })),
  )
  const [tag] = shapes.length > 0 ? listStableTagsMatchingFormats(tags, shapes, 'guessed') : []
  if (!tag) return []
  const summary = mergeableText`${pkg.name} has no tag, so it starts again, though its folder was released as ${tag.name}.`
  const fix = `To go on from there, push a tag in the new name:  ${formatRetagCommand(pkgHistory, tag)}`
  return describeIgnoredHigherVersion(pkgHistory, summary, fix)
}

/** Warns when previews sort below a stable that is not in HEAD's history, such as another branch's hotfix. */
export function warnIfPreviewsAreBelowLatest(
  { pkgHistory, upcoming }: PackageWithNextStable,
  latest?: string,
): Problem[] {
  const { pkg, tags, lastStableVersion } = pkgHistory
  const top = latest === undefined ? tags.stables[0]?.version : parse(latest)
  if (!top || top.prerelease.length > 0 || top.compare(lastStableVersion) <= 0 || top.compare(upcoming) < 0) return []
  const tag = tags.stables.find(({ version }) => version.compare(top) === 0)?.name ?? top.version
  const summary = mergeableText`Previews of ${pkg.name} lead to ${upcoming}, so they are below ${top}, which HEAD does not reach.`
  const fix = `Merge that release. If this branch has its changes already:  git merge -s ours ${tag} && git push`
  return describeIgnoredHigherVersion(pkgHistory, summary, fix)
}
