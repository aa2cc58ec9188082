import { setStepOutputs } from '../../ci/outputs-and-job-summary.ts'
import { runInNewContext, warn } from '../../context/context.ts'
import { type LocalFacts, readLocalFacts } from '../../gather/local-facts.ts'
import { describeUndeclaredBreaks } from '../../pack/undeclared-breaking-changes.ts'
import { collectCommitMessageWarnings } from '../../plan/checks/warnings.ts'
import { isLargerBump } from '../../plan/commits/bump.ts'
import { type Commit, isUntypedCommit, parseCommit } from '../../plan/commits/commit.ts'
import { classifyCommit, getEffectiveBump } from '../../plan/commits/commit-types.ts'
import { suggestCommitTypes } from '../../plan/commits/presets.ts'
import { mapCommitsToEffects, warnOfUntypedCommits } from '../../plan/history/package-history.ts'
import { createOkDocument } from '../../problems/command-results.ts'
import { convertErrorToProblems, createProblem, failIfAny } from '../../problems/problem.ts'
import type { Exception } from '../../public/documents.ts'
import type { CheckDocument, CheckedMessage } from '../../public/maintenance-documents.ts'
import type { CheckOptions } from '../../public/options.ts'
import type { Problem } from '../../public/problem.ts'
import type { Effect } from '../../public/query-documents.ts'
import { packAndCompareWithLastStable } from './compare-tarballs.ts'

const MAX_COMMITS_SHOWN = 20

interface MessageCheckResult {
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
    const { messages, failures } = isTitleChecked ? checkTitle(local, titleCommit) : checkCommits(local)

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
        api && !mayBreak ? describeUndeclaredBreaks(api, place, settings) : [],
      ),
    ])
    setStepOutputs(context.env, { bump: findLargestBump(local, messages) })
    return createOkDocument(context, 'check', {
      messages,
      tarballs: packed.map(({ tarball }) => tarball),
      apis: packed.flatMap(({ api }) => api ?? []),
    })
  })
}

/** A commit can bump each package of a monorepo differently, and `check` reports the largest bump. */
function pickLargerEffect(one: Effect, other: Effect): Effect {
  return one === 'reverted' || (other !== 'reverted' && isLargerBump(other, one)) ? other : one
}

/** On a pull request's test merge, the commits and changelog lines of the base branch do not count. */
function findLargestBump({ checkout, facts, pkgHistories }: LocalFacts, messages: readonly CheckedMessage[]): Effect {
  const { graph, head } = facts.history
  const [base, merged] = graph.listParents(head)
  const isTestMerge = merged !== undefined && merged === checkout.ci.pullRequest?.head
  const changelogEffects = pkgHistories.flatMap((one) => (one.changelog ? [...mapCommitsToEffects(one)] : []))
  const all = [...messages.map(({ sha, effect }) => [sha, effect] as const), ...changelogEffects]
  const own = all.filter(([sha]) => !sha || !isTestMerge || graph.isAfter(base, sha))
  return own.map(([, effect]) => effect).reduce(pickLargerEffect, 'none')
}

/** A pull request's title is checked because a squash merge makes it the subject of the commit. */
function checkTitle({ pkgHistories }: LocalFacts, titleCommit: Commit): MessageCheckResult {
  const { subject } = titleCommit
  const bumps = pkgHistories.map(({ pkg, lastStableVersion }) =>
    getEffectiveBump(lastStableVersion, classifyCommit(titleCommit, pkg.settings)),
  )
  const effect = bumps.reduce<Effect>(pickLargerEffect, 'none')
  const fix = `Start it with a type such as ${suggestCommitTypes(pkgHistories[0]?.pkg.settings.preset)}, or "chore:" to release nothing.`
  const summary = `The title "${subject}" has no type, so it would release nothing.`
  const isUntyped =
    effect === 'none' && pkgHistories.every(({ pkg }) => isUntypedCommit(classifyCommit(titleCommit, pkg.settings)))
  const failures = isUntyped ? [createProblem('commit_without_type', summary, fix, { title: subject })] : []
  return { messages: [{ sha: null, subject, effect }], failures }
}

function checkCommits({ pkgHistories, facts: { history } }: LocalFacts): MessageCheckResult {
  const effects = new Map<string, Effect>()
  for (const [sha, effect] of pkgHistories.flatMap((pkgHistory) => [...mapCommitsToEffects(pkgHistory)]))
    effects.set(sha, pickLargerEffect(effects.get(sha) ?? effect, effect))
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
