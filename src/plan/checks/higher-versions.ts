// Warns of versions in git that are above a package's last stable and are not counted. No registry is needed.

import SemVer from 'semver/classes/semver.js'
import parse from 'semver/functions/parse.js'
import { cached } from '../../primitives/tasks.ts'
import { shellWord } from '../../primitives/text.ts'
import { type Phrase, phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import { namedShapes, shortNames, VERSION_SLOT } from '../../project/tag-shapes.ts'
import type { Problem } from '../../public/problem.ts'
import { baseOf } from '../commits/bump.ts'
import { type History, type PackageHistory, tagNameFor } from '../history/package-history.ts'
import { stablesShaped } from '../history/version-tags.ts'

/** A package, and the version that its next stable will have. */
export interface Heading {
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

function describeHigherVersion({ pkg }: PackageHistory, summary: Phrase, fix: string): Problem[] {
  return [problem('version_goes_back', summary, fix, { name: pkg.name })]
}

/** dripip reads tags from the remote, so the command also pushes the new tag. */
function formatRetagCommand(pkgHistory: PackageHistory, { name, version }: UnrecognizedVersionTag): string {
  const own = shellWord(tagNameFor(pkgHistory, version.version))
  return `git tag ${own} ${shellWord(name)}^{} && git push origin ${own}`
}

export function higherVersionWarnings(history: History, upcomingStables: readonly Heading[]): Problem[] {
  const unrecognizedTags = upcomingStables.length > 0 ? groupUnrecognizedTagsByPrefix(history) : new Map()
  return upcomingStables.flatMap((upcomingStable) => [
    ...warnIfManifestVersionIsAhead(upcomingStable.pkgHistory),
    ...warnOfUnrecognizedVersionTag(history, upcomingStable.pkgHistory, unrecognizedTags),
    ...warnOfIgnoredPreRelease(history, upcomingStable),
    ...warnOfTagUnderFormerName(history, upcomingStable.pkgHistory),
  ])
}

function warnIfManifestVersionIsAhead(pkgHistory: PackageHistory): Problem[] {
  const { pkg, floor, lastStable } = pkgHistory
  const version = parse(String(pkg.json.version))
  if (!version || version.compare(floor) <= 0) return []
  const summary = phrase`${pkg.file} says ${pkg.name}@${version}, but versions come from tags, and ${lastStable ? `the last is ${lastStable.name}` : 'there is none'}.`
  const fix = 'Set the project up, which tags what is published:  dripip init'
  return [problem('setup_incomplete', summary, fix, { name: pkg.name })]
}

function normalizeTagPrefix(start: string): string {
  return start.toLowerCase().replace(/[-_/@.]?(?<![a-z])v?\.?$|[-_/@.]$/, '')
}

/** Finds the tags in HEAD's history that contain a version and belong to no package. */
function groupUnrecognizedTagsByPrefix({ tags, graph, pkgHistories }: History): Map<string, UnrecognizedVersionTag[]> {
  const owned = new Set(
    pkgHistories.flatMap(({ tags }) => [...tags.stables, ...tags.previews, ...tags.others].map(({ name }) => name)),
  )
  const found = new Map<string, UnrecognizedVersionTag[]>()
  for (const [name, { commit }] of tags) {
    const numbers = graph.has(commit) && !owned.has(name) && name.match(/(?<!\d)(\d{1,9})\.(\d{1,9})(?:\.(\d{1,9}))?/)
    if (!numbers) continue
    const version = new SemVer([1, 2, 3].map((index) => Number(numbers[index] ?? 0)).join('.'))
    cached(found, normalizeTagPrefix(name.slice(0, numbers.index)), () => []).push({ name, commit, version })
  }
  return found
}

function warnOfUnrecognizedVersionTag(
  { graph }: History,
  pkgHistory: PackageHistory,
  tagsByPrefix: Map<string, UnrecognizedVersionTag[]>,
): Problem[] {
  const { pkg, lastStable, floor } = pkgHistory
  const { own, guessed } = pkg.tagShapes
  const prefixes = new Set(
    [...own, ...guessed].map((shape) => normalizeTagPrefix(shape.slice(0, shape.indexOf(VERSION_SLOT)))),
  )
  const mayBeNameless = prefixes.has('') || (!lastStable && !pkg.settings.tagFormat)
  const isRecent = (commit: string): boolean =>
    commit === lastStable?.commit || graph.isAfter(lastStable?.commit, commit)
  const [tag] = [...prefixes, ...(mayBeNameless ? GENERIC_TAG_PREFIXES : [])]
    .flatMap((prefix) => tagsByPrefix.get(prefix) ?? [])
    .filter(({ commit, version }) => isRecent(commit) && version.compare(floor) > 0)
    .sort((a, b) => b.version.compare(a.version))
  if (!tag) return []
  const summary = phrase`The tag ${tag.name} is not read as a stable of ${pkg.name}, which goes on from ${floor}.`
  const fix = `If it was one, run dripip init, or tag it as dripip would:  ${formatRetagCommand(pkgHistory, tag)}`
  return describeHigherVersion(pkgHistory, summary, fix)
}

/**
 * Another tool's pre-release does not raise the next version if package.json at its tag disagrees, or if --release-as
 * goes below it.
 */
function warnOfIgnoredPreRelease({ origins }: History, { pkgHistory, upcoming }: Heading): Problem[] {
  const isRaising = upcoming.compare(pkgHistory.floor) > 0
  const tag = pkgHistory.preReleases.find((one) => {
    const origin = origins.get(one)
    return origin && !origin.isByDripip && (isRaising || !origin.isCheckedIn)
  })
  if (!tag || tag.version.compare(upcoming) <= 0) return []
  const summary = phrase`The tag ${tag.name} is above ${upcoming}, the next stable of ${pkgHistory.pkg.name}.`
  return describeHigherVersion(pkgHistory, summary, adviseFooter(pkgHistory.pkg, tag.version))
}

/**
 * Says how to make a pre-release's X.Y.Z the next stable. An empty commit belongs to the member that its scope names.
 */
export function adviseFooter({ name, isMember }: Package, preRelease: SemVer): string {
  const subject = shellWord(`chore${isMember ? `(${name})` : ''}: go on from ${preRelease}`)
  return `To go on from there, add a footer:  git commit --allow-empty -m ${subject} -m 'Release-As: ${baseOf(preRelease)}' && git push`
}

function warnOfTagUnderFormerName({ tags, formerNames }: History, pkgHistory: PackageHistory): Problem[] {
  const { pkg } = pkgHistory
  const names = [...new Set(formerNames.get(pkg))]
  const shapes = names.flatMap((name) => namedShapes(name, shortNames({ name, folder: '' })))
  const [tag] = shapes.length > 0 ? stablesShaped(tags, shapes, 'guessed') : []
  if (!tag) return []
  const summary = phrase`${pkg.name} has no tag, so it starts again, though its folder was released as ${tag.name}.`
  return describeHigherVersion(
    pkgHistory,
    summary,
    `To go on from there, push a tag in the new name:  ${formatRetagCommand(pkgHistory, tag)}`,
  )
}

/**
 * Warns when HEAD lacks a higher stable, such as a hotfix from another branch. `latest` is the registry's, if known.
 */
export function belowLatest({ pkgHistory, upcoming }: Heading, latest?: string): Problem[] {
  const { pkg, tags, floor } = pkgHistory
  const top = latest === undefined ? tags.stables[0]?.version : parse(latest)
  if (!top || top.prerelease.length > 0 || top.compare(floor) <= 0 || top.compare(upcoming) < 0) return []
  const tag = tags.stables.find(({ version }) => version.compare(top) === 0)?.name ?? top.version
  const summary = phrase`Previews of ${pkg.name} lead to ${upcoming}, so they are below ${top}, which HEAD does not reach.`
  return describeHigherVersion(
    pkgHistory,
    summary,
    `Merge that release. If this branch has its changes already:  git merge -s ours ${tag} && git push`,
  )
}
