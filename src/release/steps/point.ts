import { showing, warn } from '../../base/context.ts'
import { retrying } from '../../base/network.ts'
import { Failure, PassingFailure, problem } from '../../base/problem.ts'
import { mapLimited } from '../../base/tasks.ts'
import { count } from '../../base/text.ts'
import type { Push } from '../../git/remote.ts'
import { tagRef, writeTagObjects } from '../../git/tags.ts'
import { publishedPage } from '../../github/releases.ts'
import { setDistTag } from '../../npm/writes.ts'
import { type Aim, type DistTagMove, distTagMoves, heldBy } from '../../plan/pointers.ts'
import type { Release } from '../../plan/releases.ts'
import { aimFrom, isDue, type Job, type Run, recording } from '../job.ts'
import type { View } from '../lookout.ts'
import { listingOf } from '../site.ts'
import { UPLOADS_AT_ONCE } from './publish.ts'

/** Each round can only be undone by yet another release landing inside it. */
const MOST_ROUNDS = 5

/**
 * Step 4. The registry has no compare-and-swap, so each move of a dist-tag is followed by another look. A release
 * page needs only the git tags, so `next` starts once those have moved.
 */
export async function point(run: Run, jobs: readonly Job[], next: () => Promise<void>): Promise<void> {
  const { context } = run.site
  const due = jobs.filter((job) => isDue(job, 'point'))
  if (due.length === 0) return next()
  const work = async (gitTags: Promise<void> | undefined): Promise<void> => {
    await mapLimited(due, UPLOADS_AT_ONCE, (job) => recording([job], 'point', () => moveDistTags(run, job)))
    await gitTags
    for (const job of due) if (job.steps.point === 'pending') job.steps.point = 'done'
  }
  const hasGitTags = run.facts.target.kind !== 'pr'
  const gitTags = hasGitTags ? recording(due, 'point', () => retrying(context, () => moveGitTags(run, due))) : undefined
  const isGood = (): boolean => due.every(({ steps }) => steps.point !== 'failed')
  const pointed = showing(context, titleOf(due), () => work(gitTags), isGood)
  await Promise.all([pointed, (gitTags ?? pointed).then(next)])
}

function titleOf(jobs: readonly Job[]): string {
  if (jobs.length > 1) return `Point the tags of ${count(jobs.length, 'package')}`
  const names = jobs.flatMap(({ aim }) => heldBy(aim))
  return names.length > 0
    ? `Point ${names.join(names.length > 2 ? ', ' : ' and ')}`
    : 'Leave the pointers to later releases'
}

/** The pointer tags that belong on this release and are elsewhere. Each move is leased on what was seen. */
export function tagPushes({ pkg, commit, gitTag }: Release, aim: Aim, { refs }: View): Push[] {
  const ours = gitTag ? heldBy(aim) : []
  return ours.flatMap((name) => {
    const current = refs.tags.get(pkg.namespace + name)
    return current?.commit === commit
      ? []
      : [{ ref: tagRef(pkg.namespace + name), object: commit, replacing: current?.object ?? '' }]
  })
}

async function moveGitTags(run: Run, jobs: readonly Job[]): Promise<void> {
  const { git, remote } = run.site
  if (!remote) return
  const view = await run.lookout.look()
  for (const job of jobs) job.aim = aimFrom(run, job, view)
  // A run on the same commit that the registry refused may have withdrawn a tag that we have published since.
  const gone = jobs
    .map(({ release }) => ({ name: release.gitTag as string, commit: release.commit }))
    .filter(({ name }) => !view.refs.tags.has(name))
  const restored = await writeTagObjects(git, gone)
  const pushes = jobs.flatMap((job) => tagPushes(job.release, job.aim, view).map((push) => ({ ...push, job })))
  try {
    await remote.push([...restored, ...pushes])
  } catch (error) {
    if (!(error instanceof Failure) || error.code !== 'push_refused') throw error
    const movable = await withoutFrozen(run, pushes)
    if (movable.length === pushes.length) throw error
    await remote.push([...restored, ...movable])
  }
}

/** A tag at which an immutable release was once published can never move again. */
async function withoutFrozen({ site: { context, github } }: Run, pushes: (Push & { job: Job })[]): Promise<Push[]> {
  const movable: Push[] = []
  for (const push of pushes) {
    const tag = push.ref.slice(tagRef('').length)
    const page = github && push.replacing ? await publishedPage(github, tag).catch(() => undefined) : undefined
    if (!page?.isImmutable) movable.push(push)
    else {
      push.job.steps.point = 'deferred'
      warn(
        context,
        problem(
          'pointer_not_moved',
          `The git tag ${tag} is frozen by an immutable release.`,
          'Set "previewTag" to another name.',
        ),
      )
    }
  }
  return movable
}

async function moveDistTags(run: Run, job: Job): Promise<void> {
  const { site, lookout } = run
  if (!job.listing) return
  // A registry may go on showing the old value, and a move that was refused will be refused again.
  const tried = new Set<string>()
  const round = async (): Promise<boolean> => {
    const [view, listing] = await Promise.all([lookout.look(), listingOf(site, job.release.pkg)])
    job.listing = listing
    job.aim = aimFrom(run, job, view)
    const wanted = distTagMoves(job.release.version, job.aim, listing, job.written)
    const moves = wanted.filter(({ name, version }) => !tried.has(`${name} ${version}`))
    for (const move of moves) {
      await moveDistTag(run, job, move)
      tried.add(`${move.name} ${move.version}`)
    }
    return moves.length > 0
  }
  for (let rounds = 1; (await retrying(site.context, round)) && rounds < MOST_ROUNDS; rounds++);
}

async function moveDistTag({ site, options }: Run, job: Job, { name, version }: DistTagMove): Promise<void> {
  const { context, npm } = site
  const { pkg } = job.release
  try {
    await setDistTag(npm, await npm.registryOf(pkg), name, version, options.otp)
    job.written.set(name, version)
  } catch (error) {
    if (!(error instanceof Failure) || error instanceof PassingFailure || error.code === 'interrupted') throw error
    const isHidden = !job.listing?.versions.has(version)
    if (!isHidden && !(npm.hasOidc && error.code === 'registry_refused')) throw error
    // A later release that is not up yet sets the dist-tag with its own upload.
    if (isHidden && version !== job.release.version) return
    const why = isHidden
      ? `The registry does not show ${version} yet`
      : 'Trusted publishing may not move dist-tags here'
    const fix = `${isHidden ? 'Run this again in some minutes' : 'Allow that for the trusted publisher'}, or move it by hand:  npm dist-tag add ${pkg.name}@${version} ${name}`
    warn(
      context,
      problem('pointer_not_moved', `${why}, so ${name} of ${pkg.name} has not moved.`, fix, {
        name: pkg.name,
        distTag: name,
      }),
    )
    job.steps.point = 'deferred'
  }
}
