import parse from 'semver/functions/parse.js'
import satisfies from 'semver/functions/satisfies.js'
import gtr from 'semver/ranges/gtr.js'
import validRange from 'semver/ranges/valid.js'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { Problem } from '../../public/problem.ts'
import { stripPreRelease } from '../commits/semver-arithmetic.ts'
import type { PlanningFacts } from '../facts.ts'
import { findVersionTag } from '../history/parse-version-tags.ts'
import { getVersionState, isOnRegistry } from '../state/version-state.ts'
import type { ResolvedWorkspaceDependency } from '../versions/choose-dependency-versions.ts'
import type { Release } from '../versions/plan-releases.ts'
import { formatFinishReleaseCommand } from './unpublished-stables.ts'

export function checkWorkspaceDependenciesPublished(
  facts: PlanningFacts,
  release: Release,
  releases: ReadonlyMap<string, Release>,
): Problem[] {
  if (!facts.metadataByName.has(release.pkg.name)) return []
  return release.resolvedDependencies.flatMap((link) => {
    const { name, field } = link.dependency
    if (field === 'devDependencies' || listFittingDependencyVersions(facts, link, releases).length > 0) return []
    const [state, fix] = explainMissingDependency(facts, link)
    const wanted = link.version ?? link.range
    const summary = mergeableText`${release.pkg.name} needs ${name}${wanted ? `@${wanted}` : ''}, which ${state}.`
    const details = { name: release.pkg.name, sibling: name, version: wanted }
    return [createProblem('sibling_not_published', summary, fix, details)]
  })
}

/** Lists the versions of a workspace dependency that fit its range, and are installable or being released now. */
function listFittingDependencyVersions(
  facts: PlanningFacts,
  link: ResolvedWorkspaceDependency,
  releases: ReadonlyMap<string, Release>,
): string[] {
  const { name } = link.dependency
  const metadata = facts.metadataByName.get(name)
  if (!metadata) return []
  const unfinished = [...facts.open.values()].flatMap(({ pkg, tag }) => (pkg.name === name ? tag.version.version : []))
  const uploaded = unfinished.filter((version) => isOnRegistry(facts, { name }, version))
  const inGit = facts.goesToGit ? (facts.builds?.get(name)?.keys() ?? []) : []
  const fits = (version: string): boolean =>
    link.version ? version === link.version : !!link.range && satisfies(version, link.range)
  return [...metadata.versions.keys(), ...inGit, ...uploaded, releases.get(name)?.version ?? []].flat().filter(fits)
}

function explainMissingDependency(
  facts: PlanningFacts,
  { dependency: { name }, version, range }: ResolvedWorkspaceDependency,
): [string, string] {
  const { history, metadataByName } = facts
  const pkgHistory = history.pkgHistories.find(({ pkg }) => pkg.name === name)
  if (!pkgHistory || !metadataByName.has(name))
    return ['is never published', 'Make it public, or bundle it and move it to devDependencies.']
  if (!range)
    return ['has never been released', `Release it first:  dripip stable --package ${name} --release-as 0.1.0`]
  if (!version) return ['no published version fits', 'Fix the range, or use "workspace:^" to follow the sibling.']
  const state = getVersionState(facts, pkgHistory.pkg, version)
  if (state === 'staged') return ['waits for approval', 'Approve it first:  dripip approve']
  if (state === 'blocked')
    return ["the registry's scan has blocked", 'Release a new commit, which releases both again.']
  const lag = 'The registry may lag by some minutes. If that release is unfinished, finish it'
  return [
    'is neither in this run nor on the registry',
    `${lag}:  ${formatFinishReleaseCommand(pkgHistory.pkg, findVersionTag(pkgHistory.tags, version)?.name ?? version, version)}`,
  ]
}

/** Warns when a workspace dependency has outgrown a hand-written range, since dripip never raises such a range. */
export function warnOfRangesBelowSiblingVersion(
  releases: readonly Release[],
  versions: ReadonlyMap<string, string>,
): Problem[] {
  return releases.flatMap(({ pkg, resolvedDependencies }) =>
    resolvedDependencies.flatMap(({ dependency: { name, field, rangeOperator, range } }) => {
      const current = parse(versions.get(name))
      if (!current || rangeOperator !== undefined || field === 'devDependencies' || !validRange(range)) return []
      if (!gtr(stripPreRelease(current), range)) return []
      const summary = mergeableText`${pkg.name} needs ${name}@${range}, which leaves out ${stripPreRelease(current)}.`
      const fix = `Raise that range in ${pkg.file}, or use "workspace:^" or "^${PLACEHOLDER_VERSION}" to follow the sibling.`
      return [createProblem('range_outgrown', summary, fix, { name: pkg.name, sibling: name, range })]
    }),
  )
}

export function warnOfYankedDependencies(facts: PlanningFacts, releases: readonly Release[]): Problem[] {
  const byName = new Map(releases.map((release) => [release.pkg.name, release]))
  return releases.flatMap(({ pkg, resolvedDependencies, origin }) =>
    resolvedDependencies.flatMap((link) => {
      const { name, field } = link.dependency
      const isYanked = (version: string): boolean => getVersionState(facts, link.dependency, version) === 'yanked'
      if (origin !== 'new' || field === 'devDependencies' || (link.version && !isYanked(link.version))) return []
      const fitting = listFittingDependencyVersions(facts, { ...link, version: undefined }, byName)
      if (fitting.length === 0 || !fitting.every(isYanked)) return []
      const summary = mergeableText`${pkg.name} can only be installed with ${name}@${fitting.at(-1)}, which is yanked.`
      const fix = `Release a fix of ${name}, which releases its dependents too.`
      return [createProblem('dependent_pinned', summary, fix, { name: pkg.name, sibling: name })]
    }),
  )
}
