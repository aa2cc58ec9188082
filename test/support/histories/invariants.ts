// What must hold of a history. Each invariant gives a line for each breach, and they differ in when they can be asked.

import { type History, reaches } from './history.ts'
import { followRollbacks, pointersAreRight } from './pointers.ts'
import { runsWithNoFaultSucceed } from './refusals.ts'
import { type Outcome, run } from './runs.ts'
import { statusIsTrue } from './status.ts'
import { fitting, inState, isAbove, isWhole, labelOf, pageOf, type Version, versionsOf } from './truth.ts'

function commitsAreInNotes(history: History): string[] {
  const { truth, tips, commits } = history
  return [...tips].flatMap(([branch, tip]) =>
    tip.ancestry.flatMap((sha) => {
      const { subject, releases: pkg } = commits.get(sha)
      const holders = versionsOf(truth, pkg).filter(
        (one) => one.isStable && reaches(history, one.commit, sha) && reaches(history, tip.sha, one.commit),
      )
      const out = holders.filter((one) => isWhole(truth, one, 'published', 'yanked'))
      // A version branch releases only the member that it is for.
      const isReleasedHere =
        pkg && (branch !== history.line?.branch || history.shape === 'product' || pkg === history.packages[0])
      // Nobody has a commit that only yanked versions hold, and the next release will tell of it.
      const isTakenBack = holders.at(-1)?.state === 'yanked' && !out.some(({ state }) => state === 'published')
      if (!isReleasedHere || isTakenBack || out.some((one) => pageOf(truth, one)?.body.includes(subject))) return []
      return `"${subject}" is in the notes of no stable of ${branch} that is out (${out.map(labelOf).join(', ') || 'none has it'})`
    }),
  )
}

function stablesHavePages({ truth }: History): string[] {
  const stables = truth.versions.filter((one) => one.isStable && isWhole(truth, one, 'published'))
  return stables.filter((one) => !pageOf(truth, one)).map((one) => `${labelOf(one)} is published, and has no page`)
}

function siblingsCanBeInstalled({ truth, blockedBefore }: History): string[] {
  return inState(truth, 'scanning', 'published')
    .filter((one) => Object.keys(one.needs).length > 0)
    .filter(
      (one) =>
        !fitting(truth, one).some(
          ({ id, isStored, isInGit }) =>
            (isStored || (isInGit && one.isInGit)) && !blockedBefore.get(one.id).includes(id),
        ),
    )
    .map((one) => `${labelOf(one)} is out, and the registry has no kit at ${Object.values(one.needs)}`)
}

/** A tag and its build go in one push, so there is never one without the other. */
function previewsAreInGit({ truth, keepsPreviewsInGit }: History): string[] {
  const previews = truth.versions.filter(({ isStable }) => keepsPreviewsInGit && !isStable)
  const builds = truth.records.filter(({ ref }) => ref.startsWith('refs/dripip/builds/'))
  const isSound = ({ isInGit, isStored, commit, tag }: Version) => isInGit && !isStored && commit === truth.tags[tag]
  return [
    ...previews
      .filter((one) => !isSound(one))
      .map((one) => `${labelOf(one)} is not in git alone, from its tag's commit`),
    ...(builds.length > previews.length ? ['a build has no tag'] : []),
  ]
}

function finishedRecordsAreClosed(history: History): string[] {
  const { truth } = history
  const out = inState(truth, 'published').filter((one) => one.isStable && isWhole(truth, one, 'published'))
  const above = (one: Version) => out.filter((other) => other.pkg === one.pkg && isAbove(other, one))
  const hasHeir = (one: Version) => above(one).some(({ commit }) => reaches(history, commit, one.commit))
  const unfinished = [
    ...inState(truth, 'claimed', 'staged', 'blocked').filter((one) => one.isStable || above(one).length === 0),
    // Its record is what passes its commits on to the next notes.
    ...inState(truth, 'yanked').filter((one) => one.isStable && !pageOf(truth, one) && !hasHeir(one)),
  ]
  return truth.records
    .filter(
      ({ ref, text }) =>
        ref.startsWith('refs/dripip/open/') && !unfinished.some(({ tag }) => text.includes(`"${tag}"`)),
    )
    .map(({ ref, text }) => `${ref} is open, and its release has nothing left to do: ${text.replace(/\s+/g, ' ')}`)
}

function check(history: History, invariant: (history: History, outcome: Outcome) => string[], outcome?: Outcome): void {
  const found = invariant(history, outcome)
  if (found.length === 0 || history.breaches.has(invariant.name)) return
  history.breaches.set(invariant.name, found.join('; '))
  history.story.push(`^ breaks ${invariant.name}`)
}

/** After each run. One that went well and was alone has finished all that it could. */
export function checkRun(history: History, outcome: Outcome, { isAlone = true } = {}): void {
  const { args, code, wasFaulted, wasOvertaken } = outcome
  followRollbacks(history, outcome)
  check(history, runsWithNoFaultSucceed, outcome)
  check(history, siblingsCanBeInstalled)
  check(history, previewsAreInGit)
  const finishesOthers = ['stable', 'preview', 'deliver', 'approve'].includes(args[0]) && !args.includes('--pack')
  const isCalm = isAlone && !wasFaulted && !wasOvertaken && history.world.npm.state.scanning.size === 0
  if (!finishesOthers || code !== 0 || !isCalm) return
  check(history, stablesHavePages)
  check(history, pointersAreRight)
}

export async function checkStatus(history: History): Promise<void> {
  const outcome = await run(history, { args: ['status'] })
  check(history, runsWithNoFaultSucceed, outcome)
  check(history, statusIsTrue, outcome)
}

export async function checkEnd(history: History): Promise<void> {
  for (const invariant of [commitsAreInNotes, stablesHavePages, pointersAreRight, finishedRecordsAreClosed])
    check(history, invariant)
  await checkStatus(history)
}
