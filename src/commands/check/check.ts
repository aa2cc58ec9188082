import { writeActionsStepOutputs } from '../../ci/append-to-actions-output-files.ts'
import { runInNewContext, warn } from '../../context/context.ts'
import { type LocalFacts, readLocalFacts } from '../../gather/local-facts.ts'
import { createUndeclaredBreakProblems } from '../../pack/report-undeclared-breaking-changes.ts'
import { collectCommitMessageWarnings } from '../../plan/checks/collect-warnings.ts'
import { classifyCommit, getBumpAdjustedForZeroMajor } from '../../plan/commits/bump-and-section-by-type.ts'
import { type Commit, isUntypedCommit, parseCommit } from '../../plan/commits/parse-commit.ts'
import { formatExampleCommitTypes } from '../../plan/commits/parse-preset-styles.ts'
import { isLargerBump } from '../../plan/commits/semver-arithmetic.ts'
import { mapCommitsToBumpOrReverted, warnOfUntypedCommits } from '../../plan/history/package-history.ts'
import { createOkDocument } from '../../problems/create-result-documents.ts'
import { convertErrorToProblems, createProblem, failIfAny } from '../../problems/problem.ts'
import type { CheckOptions } from '../../public/library-option-types.ts'
import type { CheckDocument, CheckedMessage } from '../../public/maintenance-documents.ts'
import type { Problem } from '../../public/problem.ts'
import type { Effect } from '../../public/query-documents.ts'
import type { Exception } from '../../public/release-documents.ts'
import { packAndCompareWithLastStable } from './pack-and-compare-with-last-stable.ts'

const MAX_COMMITS_SHOWN = 20

interface CommitMessageCheckResult {
  messages: CheckedMessage[]
  failures: Problem[]
}

export function check(options: CheckOptions): Promise<CheckDocument | Exception> {
  return runInNewContext(options, async (context) => {
    const local = await readLocalFacts(context, options)
    const title = options.title ?? local.checkout.ci.pullRequest?.title
    const titleCommit = title === undefined ? undefined : parseCommit({ message: title })
    // The pull request's title is not checked if every package takes its bump from a hand-written changelog.
    const isTitleChecked = titleCommit && local.pkgHistories.some(({ changelog }) => !changelog)
    const { messages, failures } = isTitleChecked
      ? checkPullRequestTitle(local, titleCommit)
      : checkCommitsHaveTypes(local)

    const messageProblems = collectCommitMessageWarnings(local.facts.history, local.pkgHistories)
    // A commit that corrects an unknown commit's message fails, unless a squash merge may replace it with the PR title.
    const isFailure = ({ details }: Problem): boolean => !titleCommit && 'amends' in details
    failures.push(...messageProblems.filter(isFailure))
    warn(context, ...messageProblems.filter((found) => !isFailure(found)))

    const packed = options.skipNpm
      ? []
      : await packAndCompareWithLastStable(local, titleCommit).catch((error: unknown) => {
          failures.push(...convertErrorToProblems(error))
          return []
        })
    const place = titleCommit ? 'the title' : "a commit's subject"
    failIfAny([
      ...failures,
      ...packed.flatMap(({ api, mayBreak, settings }) =>
        api && !mayBreak ? createUndeclaredBreakProblems(api, place, settings) : [],
      ),
    ])
    writeActionsStepOutputs(context.env, { bump: findLargestBump(local, messages) })
    return createOkDocument(context, 'check', {
      messages,
      tarballs: packed.map(({ tarball }) => tarball),
      apis: packed.flatMap(({ api }) => api ?? []),
    })
  })
}

/** A commit can bump each package of a monorepo differently, and `check` reports the largest bump. */
function pickLargerBumpEffect(one: Effect, other: Effect): Effect {
  return one === 'reverted' || (other !== 'reverted' && isLargerBump(other, one)) ? other : one
}

/** On a pull request's test merge, the commits and changelog lines of the base branch do not count. */
function findLargestBump({ checkout, facts, pkgHistories }: LocalFacts, messages: readonly CheckedMessage[]): Effect {
  const { graph, head } = facts.history
  const [base, merged] = graph.listParents(head)
  const isTestMerge = merged !== undefined && merged === checkout.ci.pullRequest?.head
  const changelogEffects = pkgHistories.flatMap((one) => (one.changelog ? [...mapCommitsToBumpOrReverted(one)] : []))
  const all = [...messages.map(({ sha, effect }) => [sha, effect] as const), ...changelogEffects]
  const own = all.filter(([sha]) => !sha || !isTestMerge || graph.isAfter(base, sha))
  return own.map(([, effect]) => effect).reduce(pickLargerBumpEffect, 'none')
}

/** A pull request's title is checked because a squash merge makes it the subject of the commit. */
function checkPullRequestTitle({ pkgHistories }: LocalFacts, titleCommit: Commit): CommitMessageCheckResult {
  const { subject } = titleCommit
  const bumps = pkgHistories.map(({ pkg, lastStableVersion }) =>
    getBumpAdjustedForZeroMajor(lastStableVersion, classifyCommit(titleCommit, pkg.settings)),
  )
  const effect = bumps.reduce<Effect>(pickLargerBumpEffect, 'none')
  const fix = `Start it with a type such as ${formatExampleCommitTypes(pkgHistories[0]?.pkg.settings.preset)}, or "chore:" to release nothing.`
  const summary = `The title "${subject}" has no type, so it would release nothing.`
  const isUntyped =
    effect === 'none' && pkgHistories.every(({ pkg }) => isUntypedCommit(classifyCommit(titleCommit, pkg.settings)))
  const failures = isUntyped ? [createProblem('commit_without_type', summary, fix, { title: subject })] : []
  return { messages: [{ sha: null, subject, effect }], failures }
}

function checkCommitsHaveTypes({ pkgHistories, facts: { history } }: LocalFacts): CommitMessageCheckResult {
  const effects = new Map<string, Effect>()
  for (const [sha, effect] of pkgHistories.flatMap((pkgHistory) => [...mapCommitsToBumpOrReverted(pkgHistory)]))
    effects.set(sha, pickLargerBumpEffect(effects.get(sha) ?? effect, effect))
  const messages = history.graph.shas.flatMap((sha) => {
    const effect = effects.get(sha)
    return effect ? [{ sha, subject: history.commits.get(sha)?.subject ?? '', effect }] : []
  })
  const failures = warnOfUntypedCommits(pkgHistories).map((cause) => {
    const untyped = new Set(cause.details.commits as string[])
    const tree = messages.slice(0, MAX_COMMITS_SHOWN).map(({ sha, subject, effect }) => ({
      sha,
      subject,
      labels: [untyped.has(sha) ? 'no type' : effect === 'none' ? 'no bump' : effect],
      skipped: 0,
    }))
    return { ...cause, tree, details: { ...cause.details, messages } }
  })
  return { messages, failures }
}
