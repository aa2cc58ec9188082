// Where each pointer belongs, once no scan is running and a run has had its chance to finish the earlier ones.

import { type History, type Package, reaches, TRUNK } from './history.ts'
import type { Outcome } from './runs.ts'
import { isAbove, isWhole, pageOf, type Truth, type Version, versionsOf } from './truth.ts'

/** The versions that each pointer could hold, worst first. */
function candidates(history: History, pkg: Package): Record<string, Version[]> {
  const { truth, tips, commits, line } = history
  const all = versionsOf(truth, pkg)
  const stables = all.filter(({ isStable }) => isStable)
  const isOnTrunk = ({ commit }: Version) => reaches(history, tips.get(TRUNK).sha, commit)
  const depth = ({ commit }: Version) => commits.get(commit).ancestry.length
  const byCommit = (one: Version, other: Version) => depth(one) - depth(other) || +one.isStable - +other.isStable
  const backports = stables.filter((one) => !isOnTrunk(one))
  return {
    latest: stables,
    next: all.filter(isOnTrunk).sort(byCommit),
    ...(line && { [`latest-${line.branch}`]: backports, [`next-${line.branch}`]: backports }),
  }
}

/** The best published version. A pointer also stays on a better one that was blocked after it got there. */
function rightful(
  versions: Version[],
  isOut: (one: Version) => boolean,
  mayStay: (one: Version) => boolean,
): Version[] {
  const best = versions.findLastIndex(isOut)
  return best < 0 ? [] : [versions[best], ...versions.slice(best + 1).filter(mayStay)]
}

/** Ends a rollback at a newer release, and notes what leaves it open whether it is over. */
export function followRollbacks(history: History, outcome?: Outcome): void {
  for (const [pkg, rollback] of history.rollbacks) {
    const earlier = versionsOf(rollback.before, pkg).filter(({ isStable }) => isStable)
    const top = earlier.findLast(({ isStored }) => isStored)
    const stables = versionsOf(history.truth, pkg).filter(({ isStable, isStored }) => isStable && isStored)
    const arrived = stables.filter(({ id }) => !earlier.some((one) => one.id === id && one.isStored))
    const isGood = (version: string) => stables.some((one) => one.version === version && one.state === 'published')
    const isRunAgain = outcome?.commit === top.commit && ['stable', 'deliver'].includes(outcome.args[0])
    // An approval sets its dist-tag whenever it comes, so while one is unfinished a low `latest` proves nothing.
    const hasOpenApproval =
      [top, ...arrived].some(({ id }) => history.everStaged.has(id)) && isUnsettled(rollback.before, top, arrived)
    if (arrived.some((one) => isAbove(one, top))) history.rollbacks.delete(pkg)
    else if (isRunAgain || hasOpenApproval || !isGood(rollback.to) || !isGood(top.version)) rollback.mayBeOver = true
  }
}

function isUnsettled({ records }: Truth, top: Version, arrived: Version[]): boolean {
  return arrived.length > 0 || records.some(({ text }) => text.includes(top.version))
}

function misplaced(
  name: string,
  actual: string | undefined,
  allowed: (string | undefined)[],
  right?: Version,
): string[] {
  return !right || allowed.includes(actual) ? [] : [`${name} is on ${actual}, and belongs on ${right.version}`]
}

function wrongDistTags(history: History, pkg: Package): string[] {
  const { truth, rollbacks } = history
  const rollback = rollbacks.get(pkg)
  return Object.entries(candidates(history, pkg)).flatMap(([name, versions]) => {
    const right = rightful(
      versions,
      ({ state }) => state === 'published',
      ({ state }) => state === 'blocked',
    )
    // npm's next cannot hold a preview that is in git, and then stays on whichever stable it had.
    if (right[0]?.isInGit || (name === 'next' && versions.some((one) => one.isInGit && one.state === 'yanked')))
      return []
    const [label, actual] = [`the dist-tag ${name} of ${pkg.short}`, truth.distTags.get(pkg)[name]]
    const allowed = right.map(({ version }) => version)
    if (rollback && name === 'latest') {
      const target = versions.find(({ version }) => version === rollback.to)
      if (!rollback.mayBeOver) return misplaced(`${label}, which a person rolled back,`, actual, [rollback.to], target)
      if (target.state === 'published') allowed.push(rollback.to)
    } else if (rollback && wasOutAt(rollback.before, right[0])) allowed.push(rollback.before.distTags.get(pkg)[name])
    return misplaced(label, actual, allowed, right[0])
  })
}

/** No pointer moves for a release that a person has rolled back, so those that lagged then may lag for good. */
function wasOutAt({ versions }: Truth, right?: Version): boolean {
  return versions.some(({ id, isStored }) => id === right?.id && isStored)
}

function rollbacksOver({ rollbacks, shape }: History, pkg: Package, right?: Version): Truth[] {
  const relevant = [...rollbacks].filter(([other]) => other === pkg || shape === 'product')
  return relevant.map(([, { before }]) => before).filter((before) => wasOutAt(before, right))
}

function rightfulWhole({ truth }: History, versions: Version[]): Version[] {
  return rightful(
    versions,
    (one) => isWhole(truth, one, 'published'),
    (one) => isWhole(truth, one, 'published', 'blocked'),
  )
}

function wrongGitTags(history: History, pkg: Package): string[] {
  const { truth, commits } = history
  const subjectOf = (sha?: string) => sha && `"${commits.get(sha).subject}"`
  return Object.entries(candidates(history, pkg)).flatMap(([name, versions]) => {
    const [tag, right] = [pkg.pointerPrefix + name, rightfulWhole(history, versions)]
    const lagging = rollbacksOver(history, pkg, right[0]).map(({ tags }) => tags[tag])
    const allowed = [...right.map(({ commit }) => commit), ...lagging]
    return misplaced(`the git tag ${tag}`, subjectOf(truth.tags[tag]), allowed.map(subjectOf), right[0])
  })
}

/** A repository has one latest page. In a monorepo it may be any member's, and must be that member's best. */
function wrongLatestPage(history: History): string[] {
  const { truth, packages } = history
  const holder = truth.versions.find(({ tag }) => tag === truth.latestPage)
  const pkg = holder?.pkg ?? packages[0]
  const right = rightfulWhole(history, candidates(history, pkg).latest)
  if (right[0] && !pageOf(truth, right[0])) return []
  const lagging = rollbacksOver(history, pkg, right[0]).map(({ latestPage }) => latestPage)
  return misplaced('the latest page', truth.latestPage, [...right.map(({ tag }) => tag), ...lagging], right[0])
}

/** A version branch's pointers have no right place here before its first backport is out, but they have wrong ones. */
function onYanked({ truth }: History, pkg: Package): string[] {
  const yanked = versionsOf(truth, pkg).filter(({ state }) => state === 'yanked')
  return Object.entries(truth.distTags.get(pkg))
    .filter(([name, version]) => /^(latest|next)(-v1)?$/.test(name) && yanked.some((one) => one.version === version))
    .map(([name, version]) => `the dist-tag ${name} of ${pkg.short} is on ${version}, which is yanked`)
}

export function pointersAreRight(history: History): string[] {
  const ofPackages = history.packages.flatMap((pkg) =>
    [wrongDistTags, wrongGitTags, onYanked].flatMap((find) => find(history, pkg)),
  )
  return [...new Set([...ofPackages, ...wrongLatestPage(history)])]
}
