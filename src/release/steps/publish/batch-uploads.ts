// npm publishes one tarball, or many folders. So that it starts less often, checked tarballs are unpacked again.

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { showing } from '../../../context/context.ts'
import type { Tally } from '../../../context/tally.ts'
import type { Npm } from '../../../npm/npm.ts'
import { packTogether } from '../../../npm/pack-together.ts'
import { makeWorkspace, uploadTogether } from '../../../npm/upload-together.ts'
import { cached, mapLimited, once } from '../../../primitives/tasks.ts'
import { count } from '../../../primitives/text.ts'
import { readTarball } from '../../../tarball/read.ts'
import { listingOf, unpack } from '../../../tarball/unpack.ts'
import type { Job } from '../../job.ts'
import { placePointers } from '../../place-pointers.ts'
import type { Run } from '../../run.ts'
import { batchesOf, batchKeyOf } from './batches.ts'
import type { Attempt } from './upload.ts'

interface BatchSetting {
  needs: ReadonlyMap<Job, Job[]>
  /** Ends when the job's upload has, and says whether it is published. */
  isPublished: (job: Job) => Promise<boolean>
  /** A path that is free, to unpack the tarballs under. */
  scratch: string
  tally: Tally
}

/** Makes the first attempt for many packages at once. Whatever a batch does not settle, each job does by itself. */
export class BatchUploads {
  readonly #run: Run
  readonly #setting: BatchSetting
  readonly #batchOf = new Map<Job, Job[]>()
  readonly #members = new Map<Job, Unpackable>()
  readonly #sent = new Map<Job[], Promise<Map<Job, Attempt>>>()
  /** What stopped one batch, such as a need for a password, is likely to stop the next. */
  #hasFailed = false

  constructor(run: Run, setting: BatchSetting) {
    const { needs, scratch } = setting
    this.#run = run
    this.#setting = setting
    for (const [number, batch] of batchesOf(needs, (job) => batchKeyOf(run, job)).entries()) {
      for (const [index, job] of batch.entries()) {
        const { pkg, version } = job.release
        const folder = join(scratch, String(number), String(index).padStart(3, '0'))
        this.#members.set(job, { name: pkg.name, version, tarball: job.packed?.tarball?.path as string, folder })
        this.#batchOf.set(job, batch)
      }
    }
  }

  readonly #verified = once(() =>
    unpackAndVerify(this.#run.services.npm, this.#setting.scratch, [...this.#members.values()]).catch(
      () => new Set<string>(),
    ),
  )

  /** Nothing if no batch has tried this job. */
  async firstAttemptOf(job: Job): Promise<Attempt | undefined> {
    const batch = this.#batchOf.get(job)
    return batch && (await cached(this.#sent, batch, () => this.#send(batch))).get(job)
  }

  async #send(batch: Job[]): Promise<Map<Job, Attempt>> {
    const { services, options } = this.#run
    const { distTag } = (batch[0] as Job).pointerTargets
    const jobs = await this.#readyOf(batch, distTag).catch(() => [])
    const members = jobs.map((job) => this.#members.get(job) as Unpackable)
    const [registry, folder] = [jobs[0]?.registry, members[0]?.folder]
    if (!registry || !folder || this.#hasFailed) return new Map()
    const send = () =>
      uploadTogether(services.npm, registry, join(folder, '..'), members, { distTag, access: options.access })
    const text = `Upload ${count(jobs.length, 'package')}${this.#setting.tally.text}`
    // Only an interruption or a missing npm throws, and each job then meets that itself.
    const answers = await showing(services.context, text, send).catch(() => [])
    this.#hasFailed ||= jobs.some((_, index) => answers[index]?.kind !== 'stored')
    return new Map(jobs.flatMap((job, index) => (answers[index] ? [[job, { answer: answers[index], distTag }]] : [])))
  }

  /** Those that can go now, with all that they need published or before them. The others leave the workspace. */
  async #readyOf(batch: Job[], distTag: string): Promise<Job[]> {
    const run = this.#run
    const { needs, isPublished } = this.#setting
    const verified = await this.#verified()
    const met = new Set<Job>()
    for (const needed of new Set(batch.flatMap((job) => needs.get(job) ?? [])))
      if (!batch.includes(needed) && (await isPublished(needed))) met.add(needed)
    const snapshot = await run.watcher.look()
    for (const job of batch) {
      const { pkg, gitTag, commit } = job.release
      const isStillOurs = (snapshot.refs.tags.get(gitTag ?? '')?.commit ?? commit) === commit
      const isAsPlanned = isStillOurs && (await placePointers(run, job, snapshot)).pointerTargets.distTag === distTag
      if (verified.has(pkg.name) && isAsPlanned && needs.get(job)?.every((one) => met.has(one))) met.add(job)
      else rmSync(this.#members.get(job)?.folder as string, { recursive: true, force: true })
    }
    makeWorkspace(run.services.npm, join(this.#members.get(batch[0] as Job)?.folder as string, '..'), '*')
    return batch.filter((job) => met.has(job))
  }
}

interface Unpackable {
  name: string
  version: string
  tarball: string
  /** Two levels below the root that they share. */
  folder: string
}

/** Unpacks them, and gives the names of those that npm packs to exactly the same files again. */
async function unpackAndVerify(npm: Npm, root: string, members: readonly Unpackable[]): Promise<Set<string>> {
  const listings = await mapLimited(members, 4, ({ tarball, name, folder }) => unpack(tarball, name, folder))
  makeWorkspace(npm, root, '*/*')
  const repacked = await packTogether(npm, members, join(root, '.again'), { workspace: root, isAll: true })
  const verified = await mapLimited([...members.entries()], 4, async ([index, { name }]) => {
    const again = repacked.get(name)
    return again && listingOf(await readTarball(again, name)) === listings[index] ? [name] : []
  })
  return new Set(verified.flat())
}
