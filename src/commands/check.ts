import { setStepOutputs } from '../ci/outputs.ts'
import { respond, warn } from '../context/context.ts'
import { type Local, readLocal } from '../gather/local-facts.ts'
import { undeclaredChanges } from '../pack/api-guard.ts'
import { messageWarnings } from '../plan/checks/warnings.ts'
import { exceeds } from '../plan/commits/bump.ts'
import { type Commit, isUntyped, parseCommit } from '../plan/commits/commit.ts'
import { bumpFrom, toChange } from '../plan/commits/commit-types.ts'
import { suggestTypes } from '../plan/commits/presets.ts'
import { effectsOf, untypedWarnings } from '../plan/history/package-history.ts'
import { ok } from '../problems/documents.ts'
import { failOn, problem, problemsOf } from '../problems/problem.ts'
import type { Exception } from '../public/documents.ts'
import type { CheckOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import type { Effect } from '../public/readings.ts'
import type { CheckDocument, CheckedMessage } from '../public/upkeep.ts'
import { packAndCompare } from './check-tarballs.ts'

const MOST_COMMITS_SHOWN = 20

interface Checked {
  messages: CheckedMessage[]
  failures: Problem[]
}

export function check(options: CheckOptions): Promise<CheckDocument | Exception> {
  return respond(options, async (context) => {
    const local = await readLocal(context, options)
    const title = options.title ?? local.checkout.ci.pullRequest?.title
    const titled = title === undefined ? undefined : parseCommit({ message: title })
    // A title decides nothing where a changelog does.
    const byTitle = titled && local.pkgHistories.some(({ changelog }) => !changelog)
    const { messages, failures } = byTitle ? checkTitle(local, titled) : checkCommits(local)

    const remarks = messageWarnings(local.facts.history, local.pkgHistories)
    // A title says nothing of the commits, which a squash may be about to replace.
    const isFailure = ({ details }: Problem): boolean => !titled && 'amends' in details
    failures.push(...remarks.filter(isFailure))
    warn(context, ...remarks.filter((remark) => !isFailure(remark)))

    const packed = options.skipNpm
      ? []
      : await packAndCompare(local, titled).catch((error: unknown) => {
          failures.push(...problemsOf(error))
          return []
        })
    const place = titled ? 'the title' : "a commit's subject"
    failOn([
      ...failures,
      ...packed.flatMap(({ api, mayBreak, settings }) =>
        api && !mayBreak ? undeclaredChanges(api, place, settings) : [],
      ),
    ])
    setStepOutputs(context.env, { bump: findBump(local, messages) })
    return ok(context, 'check', {
      messages,
      tarballs: packed.map(({ tarball }) => tarball),
      apis: packed.flatMap(({ api }) => api ?? []),
    })
  })
}

/** One commit can mean more to one member than to another. */
function larger(one: Effect, other: Effect): Effect {
  return one === 'reverted' || (other !== 'reverted' && exceeds(other, one)) ? other : one
}

/** The most that the title or the commits would release. Of a changelog, a pull request answers only for its own lines. */
function findBump({ checkout, facts, pkgHistories }: Local, messages: readonly CheckedMessage[]): Effect {
  const { graph, head } = facts.history
  const [base, merged] = graph.parentsOf(head)
  const isTestMerge = merged !== undefined && merged === checkout.ci.pullRequest?.head
  const kept = pkgHistories.flatMap((one) => (one.changelog ? [...effectsOf(one)] : []))
  const all = [...messages.map(({ sha, effect }) => [sha, effect] as const), ...kept]
  const own = all.filter(([sha]) => !sha || !isTestMerge || graph.isAfter(base, sha))
  return own.map(([, effect]) => effect).reduce(larger, 'none')
}

/** A squashed pull request becomes one commit with its title. */
function checkTitle({ pkgHistories }: Local, titled: Commit): Checked {
  const { subject } = titled
  const bumps = pkgHistories.map(({ pkg, floor }) => bumpFrom(floor, toChange(titled, pkg.settings)))
  const effect = bumps.reduce<Effect>(larger, 'none')
  const fix = `Start it with a type such as ${suggestTypes(pkgHistories[0]?.pkg.settings.preset)}, or "chore:" to release nothing.`
  const untyped = problem(
    'commit_without_type',
    `The title "${subject}" has no type, so it would release nothing.`,
    fix,
    { title: subject },
  )
  return {
    messages: [{ sha: null, subject, effect }],
    failures:
      effect === 'none' && pkgHistories.every(({ pkg }) => isUntyped(toChange(titled, pkg.settings))) ? [untyped] : [],
  }
}

function checkCommits({ pkgHistories, facts: { history } }: Local): Checked {
  const effects = new Map<string, Effect>()
  for (const [sha, effect] of pkgHistories.flatMap((pkgHistory) => [...effectsOf(pkgHistory)]))
    effects.set(sha, larger(effects.get(sha) ?? effect, effect))
  const messages = history.graph.shas.flatMap((sha) => {
    const effect = effects.get(sha)
    return effect ? [{ sha, subject: history.commits.get(sha)?.subject ?? '', effect }] : []
  })
  const failures = untypedWarnings(pkgHistories).map((cause) => {
    const untyped = new Set(cause.details.commits as string[])
    const tree = messages.slice(0, MOST_COMMITS_SHOWN).map(({ sha, subject, effect }) => ({
      sha,
      subject,
      labels: [untyped.has(sha) ? 'no type' : effect === 'none' ? 'no bump' : effect],
      skipped: 0,
    }))
    return { ...cause, tree, details: { ...cause.details, messages } }
  })
  return { messages, failures }
}
