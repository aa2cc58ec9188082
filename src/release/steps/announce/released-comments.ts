// "releasedComment": the last part of step 5. Threads are written in one fixed order, so the last tells if all
// are done.

import { showing, warn } from '../../../context/context.ts'
import { retrying } from '../../../context/retry.ts'
import type { Comment, Forge, Threads } from '../../../forge/forge.ts'
import { isShippedComment, type Shipment, withShipments } from '../../../notes/released-comment.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { cached } from '../../../primitives/tasks.ts'
import { listSome } from '../../../primitives/text.ts'
import { Failure, messageOf, PassingFailure, problem } from '../../../problems/problem.ts'
import { hasStatus, type Job, type StepResults, sameResult } from '../../job.ts'
import type { Run } from '../../run.ts'
import { findShipped, type Shipped, type Thread } from './released-threads.ts'

/** With more threads than this, a look at the whole repository's comments takes fewer calls. */
const MOST_READ_ONE_BY_ONE = 20
/** So many refusals in a row are the token's fault, and not that of a locked thread. */
const MOST_REFUSALS = 3

function wantsComments({ forge, facts }: Run, { pkg }: Release): boolean {
  return forge !== undefined && facts.target.kind !== 'pr' && pkg.settings.releasedComment === true
}

async function ownComment({ threads, number }: Thread): Promise<Comment | undefined> {
  return (await threads.comments(number)).find(({ body }) => isShippedComment(body))
}

function nameOf({ threads, number }: Thread): string {
  return threads.sign + number
}

function shipmentOf({ pkg, version }: Release, url?: string): Shipment {
  return { name: pkg.name, version, url }
}

/** Those of the releases whose comments are not all written. One call or so for each. */
export async function lackingComments(run: Run, releases: readonly Release[]): Promise<Set<Release>> {
  const wanting = releases.filter((release) => wantsComments(run, release))
  const lacking = new Set<Release>()
  if (wanting.length === 0) return lacking
  const { all } = await findShipped(run, run.forge as Forge, wanting)
  const comments = new Map<Thread, Promise<Comment | undefined>>()
  for (const release of wanting) {
    const last = all.findLast((thread) => thread.releases.includes(release))
    const comment = last && (await cached(comments, last, () => ownComment(last).catch(() => undefined)))
    if (last && withShipments(comment?.body, [shipmentOf(release)])) lacking.add(release)
  }
  return lacking
}

/** A failure is only a warning, and running again goes on from there. */
export async function commentOnShipped(run: Run, jobs: readonly Job[]): Promise<StepResults> {
  const { forge } = run
  const { context } = run.services
  const due = jobs.filter(
    (job) =>
      wantsComments(run, job.release) &&
      hasStatus(job, 'announce', 'done', 'already_done') &&
      job.earlier?.left.includes('announce') !== false,
  )
  if (!forge || due.length === 0) return new Map()
  const urls = new Map(due.map((job) => [job.release, job.announcement?.url]))
  const shipped = await findShipped(run, forge, [...urls.keys()])
  if (shipped.all.length === 0) return new Map()
  const text = `Comment on ${listSome(shipped.all.map(nameOf), 3)}`
  const write = () => writeAll(run, shipped, urls)
  const { hasWritten, left, cause } = await showing(context, text, write, ({ left }) => left.length === 0)
  const written = sameResult(hasWritten ? due : [], { status: 'done' })
  if (left.length === 0) return written
  const summary = `No comment was left on ${listSome(left.map(nameOf))}. ${messageOf(cause)}`
  warn(
    context,
    problem(
      'comment_not_posted',
      summary,
      `If that is for lack of rights, ${forge.advice.issues}. Running this again writes the rest.`,
    ),
  )
  const silent = hasWritten ? [] : due.filter((job) => hasStatus(job, 'announce', 'already_done'))
  return new Map([...written, ...sameResult(silent, { status: 'deferred', isRefusedForGood: true })])
}

async function writeAll(
  { services: { context } }: Run,
  { all, since }: Shipped,
  urls: ReadonlyMap<Release, string | undefined>,
): Promise<{ hasWritten: boolean; left: Thread[]; cause: unknown }> {
  const recent = new Map<Threads, Promise<Map<number, Comment[]> | undefined>>()
  const look = async (thread: Thread, isFresh: boolean): Promise<Comment | undefined> => {
    const { threads, number } = thread
    const readAll = async () => threads.commentsSince?.(since, all.length / 4).catch(() => undefined)
    const known = isFresh || all.length <= MOST_READ_ONE_BY_ONE ? undefined : await cached(recent, threads, readAll)
    return known ? known.get(number)?.find(({ body }) => isShippedComment(body)) : ownComment(thread)
  }
  const result = { hasWritten: false, left: [] as Thread[], cause: undefined as unknown }
  let refusals = 0
  for (const [index, thread] of all.entries()) {
    try {
      await retrying(context, async (attempt) => {
        // A write that failed may have been stored.
        const comment = await look(thread, attempt > 1)
        const shipments = thread.releases.map((release) => shipmentOf(release, urls.get(release)))
        const body = withShipments(comment?.body, shipments)
        if (body) await thread.threads.writeComment(thread.number, body, comment)
        result.hasWritten ||= body !== undefined || attempt > 1
      })
      refusals = 0
    } catch (cause) {
      if (cause instanceof Failure && cause.code === 'interrupted') throw cause
      const mustStop = cause instanceof PassingFailure || ++refusals === MOST_REFUSALS
      Object.assign(result, { cause, left: [...result.left, ...all.slice(index, mustStop ? undefined : index + 1)] })
      if (mustStop) break
    }
  }
  return result
}
