// The checks that a plan must pass. To add one, write it in a file beside this one, and list it here.

import type { Code } from '../../public/codes.ts'
import type { Problem } from '../../public/problem.ts'
import type { Facts } from '../facts.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { stateOf } from '../state/state.ts'
import type { Release } from '../versions/releases.ts'
import { type CurrentBranch, checkBranch, checkClean, checkSynced } from './branch.ts'
import { checkChangelogsReadable, checkNoWorkInProgress } from './changelog.ts'
import { checkChannel } from './channel.ts'
import { checkFixedVersion } from './footers.ts'
import { checkNotGoingBack } from './going-back.ts'
import { explainBlocked } from './unsettled.ts'
import { checkBumpAllowed, checkRegistryNotAhead, checkSiblingsPublished, checkVersionFree } from './version.ts'

/** The result of one check. The check passed if `found` is empty. */
export interface Check {
  code: Code
  /** The line that is shown when the check passes. */
  passText: string
  found: Problem[]
}

export interface Draft {
  facts: Facts
  currentBranch: CurrentBranch
  /** The list is undefined under --allow-dirty. */
  changedFiles: readonly string[] | undefined
  releases: readonly Release[]
  /** The histories of the packages that the command is about, including those with nothing to release. */
  pkgHistories: readonly PackageHistory[]
  /** Whether a later commit has already been released, which makes a new release of this one pointless. */
  isOvertaken: boolean
}

export function checksOf(draft: Draft): Check[] {
  return [
    ...(draft.facts.target.kind === 'pr' ? [] : runBranchChecks(draft)),
    ...(draft.releases.length > 0 ? runVersionChecks(draft) : []),
  ]
}

function runBranchChecks({ facts, currentBranch, changedFiles, releases, pkgHistories, isOvertaken }: Draft): Check[] {
  const { history, target, metadataByName } = facts
  const { remote = 'origin' } = currentBranch
  const checks: Check[] = []
  const check = (code: Code, passText: string, found: Problem[]): void => void checks.push({ code, passText, found })
  const offBranch = checkBranch(facts, currentBranch)
  check('must_be_on_trunk', `${currentBranch.branch} may release ${target.kind}s`, offBranch)
  if (offBranch.length === 0 && !isOvertaken) {
    const passText = `HEAD ${currentBranch.tip === history.head ? 'is' : 'need not be'} the tip of the remote branch`
    check('branch_not_synced_with_remote', passText, checkSynced(facts, currentBranch, releases))
  }
  if (changedFiles) check('working_tree_dirty', 'No tracked file has changes', checkClean(changedFiles))
  const claimed = new Set(releases.flatMap(({ pkg, origin }) => (origin === 'claimed' ? pkg : [])))
  const unsettled = pkgHistories.filter(({ pkg }) => !claimed.has(pkg))
  const ahead = unsettled.flatMap((one) => checkRegistryNotAhead(facts, one, remote))
  const fresh = releases.flatMap(({ origin, pkgHistory }) =>
    origin === 'new' && target.kind === 'stable' ? pkgHistory : [],
  )
  for (const cause of [...checkChangelogsReadable(unsettled), ...checkNoWorkInProgress(fresh)])
    check(cause.code, '', [cause])
  if (metadataByName.size > 0) check('registry_ahead_of_tags', 'The registry is not ahead of the tags', ahead)
  const back = releases.flatMap((release) => checkNotGoingBack(facts, release, remote))
  const misplaced = offBranch.length > 0 ? [] : checkChannel(facts, releases)
  // These checks are listed only when they fail, since few projects ever meet them.
  for (const cause of [...back, ...misplaced]) check(cause.code, '', [cause])
  return checks
}

function runVersionChecks({ facts, releases, currentBranch: { remote = 'origin' } }: Draft): Check[] {
  const byName = new Map(releases.map((release) => [release.pkg.name, release]))
  const overLimit = releases.map((release) => [
    ...checkBumpAllowed(facts, release),
    ...(release.origin === 'new' ? checkFixedVersion(facts.history, release.pkgHistory, release.fixedBy) : []),
  ])
  // A version outside its version branch's range is often taken too, and advice to go higher would mislead.
  const taken = releases.flatMap((release, index) =>
    overLimit[index]?.length ? [] : checkVersionFree(facts, release, remote),
  )
  const checks: Check[] = [{ code: 'version_taken', passText: 'No other commit has the version', found: taken }]
  const blocked = releases.filter(({ pkg, version }) => stateOf(facts, pkg, version) === 'blocked').map(explainBlocked)
  if (blocked.length > 0) checks.push({ code: 'registry_refused', passText: '', found: blocked })
  if (
    facts.target.line ||
    facts.flags.maxBump ||
    releases.some(({ pkgHistory, fixedBy }) => fixedBy || pkgHistory.markers.length > 0)
  ) {
    checks.push({ code: 'bump_exceeds_limit', passText: 'The bump is within its limit', found: overLimit.flat() })
  }
  if (releases.some(({ links }) => links.length > 0)) {
    const found = releases.flatMap((release) => checkSiblingsPublished(facts, release, byName))
    checks.push({ code: 'sibling_not_published', passText: 'Every sibling that it needs is published', found })
  }
  return checks
}
