// Handles the footer `Amends: <sha>`, with which a commit replaces the message of an earlier commit.

import { quoteForShell, shortenSha, stripControlCharacters, truncate } from '../../primitives/text.ts'
import type { Settings } from '../../project/settings.ts'
import { type Change, suggestCommitTypeWithinBumpLimit } from '../commits/bump-and-section-by-type.ts'
import { AMENDS_FOOTER, parseCommitBody } from '../commits/parse-body-and-footers.ts'
import { type Commit, parseCommit } from '../commits/parse-commit.ts'
import { type CommitHeader, guessIntendedHeader } from '../commits/parse-header.ts'
import type { Bump } from '../commits/semver-arithmetic.ts'

/** Expands a short sha to the full one. Returns undefined if no commit matches, or several do. */
export function expandShortSha(shas: Iterable<string>, named: string): string | undefined {
  const start = named.toLowerCase()
  const found = /^[0-9a-f]{4,64}$/.test(start) ? [...shas].filter((sha) => sha.startsWith(start)) : []
  return found.length === 1 ? found[0] : undefined
}

/**
 * Gives each commit the message of the newest commit that names it in `Amends:`. An amending commit that changed no
 * file bumps nothing itself. Amending an amendment also amends the original. Pass the unreleased shas newest first.
 */
export function applyAmendsFooters(
  commits: ReadonlyMap<string, Commit>,
  unreleased: readonly string[],
  empty: ReadonlySet<string>,
): Map<string, Commit> {
  const amended = new Map(commits)
  const targetsByAmender = new Map<string, string[]>()
  for (const sha of unreleased.toReversed()) {
    const amender = commits.get(sha)
    if (!amender?.body.amends.length) continue
    const named = amender.body.amends.flatMap((one) => expandShortSha(unreleased, one) ?? [])
    const targets = [...new Set(named.flatMap((one) => [one, ...(targetsByAmender.get(one) ?? [])]))]
    targetsByAmender.set(sha, targets)
    const message = amender.message.replace(/^.*\n?/gm, (line) => (AMENDS_FOOTER.test(line) ? '' : line))
    for (const target of targets.filter((one) => !empty.has(one))) {
      const before = amended.get(target) as Commit
      const reworded = parseCommit({ ...before, message }, before.isMerge)
      amended.set(target, { ...reworded, pullRequest: before.pullRequest, amendment: { by: sha, before } })
    }
    const body = { ...parseCommitBody([]), amends: amender.body.amends }
    if (empty.has(sha)) amended.set(sha, { ...amender, header: undefined, body, isBreaking: false, skipsRelease: true })
  }
  return amended
}

/**
 * Formats the git command that corrects a pushed commit's message, keeping the header parts that are not overridden.
 */
export function formatAmendsFooterCommitCommand(
  commit: Commit | undefined,
  changes: Partial<CommitHeader> = {},
): string {
  const usual: CommitHeader = {
    type: 'fix',
    scope: undefined,
    description: commit?.subject ?? '<subject>',
    isBreaking: false,
  }
  const own = commit?.header ?? guessIntendedHeader(commit?.subject ?? '')
  const { type, scope, description, isBreaking } = { ...usual, ...own, ...changes }
  const subject = `${type}${scope ? `(${scope})` : ''}${isBreaking ? '!' : ''}: ${truncate(description, 72)}`
  const footer = `Amends: ${commit ? shortenSha(commit.sha) : '<sha>'}`
  return `git commit --allow-empty -m ${quoteForShell(stripControlCharacters(subject))} -m ${quoteForShell(footer)} && git push`
}

/** Says how to correct a commit that bumps more than is allowed, lowering its bump no further than needed. */
export function adviseLoweringBump(change: Change, limit: Bump, settings: Settings): string {
  if (change.changelogLine) return 'move its line under another heading of the changelog'
  return formatAmendsFooterCommitCommand(change, {
    type: suggestCommitTypeWithinBumpLimit(change, limit, settings),
    isBreaking: false,
  })
}
