// A staged version's release page waits as a draft, which also stores the hashes of what was staged.

import { showing } from '../../../context/context.ts'
import { retrying } from '../../../context/retry.ts'
import { previewNotes, stableNotes } from '../../../notes/series.ts'
import { type Hashes, type StageRecord, withStageRecord } from '../../../notes/stage-record.ts'
import { lastStableState } from '../../../plan/history/package-history.ts'
import { type Release, tagOf, titleOf } from '../../../plan/versions/releases.ts'
import { mapLimited } from '../../../primitives/tasks.ts'
import { hashOf } from '../../../system/files.ts'
import {
  assetsOf,
  groupByTag,
  hasStatus,
  isStagedByThisRun,
  type Job,
  type StepResult,
  type StepResults,
} from '../../job.ts'
import type { Run } from '../../run.ts'
import { failedOrExcused } from './announce.ts'
import { ReleasePages } from './pages.ts'
import { previewsPageOf } from './stable-page.ts'

/** On a git host without drafts, only the assets are uploaded. */
export async function holdStaged(run: Run, jobs: readonly Job[]): Promise<StepResults> {
  const results = new Map<Release, StepResult>()
  if (!run.forge) return results
  const pages = new ReleasePages(run, run.forge)
  for (const sameTagJobs of groupByTag(jobs)) {
    const staged = sameTagJobs.filter(
      (job) => hasStatus(job, 'publish', 'staged') && hasStatus(job, 'announce', 'pending'),
    )
    if (staged.length === 0 || !sameTagJobs[0].release.gitTag) continue
    const result = await saveDraftOrAssets(pages, pages.jobFor(sameTagJobs), staged, assetsOf(sameTagJobs)).catch(
      (error: unknown) => ({
        ...failedOrExcused(run.services.context, error),
        // The run that approves the version may have a better token, so it tries again.
        isRefusedForGood: false,
      }),
    )
    for (const { release } of staged) results.set(release, result)
  }
  return results
}

async function saveDraftOrAssets(
  pages: ReleasePages,
  job: Job,
  staged: readonly Job[],
  assets: string[],
): Promise<StepResult> {
  const { run, forge } = pages
  const { context } = run.services
  const { shelf } = forge.pages
  if (shelf) {
    // The run that finishes a staged version may have nothing built.
    const put = (): Promise<void> => retrying(context, () => shelf.put(tagOf(job.release), job.release.commit, assets))
    if (assets.length > 0) await showing(context, `Upload the assets of ${titleOf(job.release)}`, put)
    return {}
  }
  const waiting = run.waitingPages.get(tagOf(job.release))
  if (waiting?.isComplete && !staged.some(isStagedByThisRun)) return { announcement: { url: waiting.page.url } }
  const url = await showing(context, `Draft the notes of ${titleOf(job.release)} on ${forge.name}`, async () => {
    const hashes = await mapLimited(staged, 4, (one) => hashStagedTarball(run, one))
    const record = { assets: assets.length, hashes: new Map(hashes.flat()) }
    return retrying(context, (attempt) => {
      if (attempt > 1) pages.forgetDrafts()
      return writeDraft(pages, job, record, assets)
    })
  })
  return { announcement: { url } }
}

/**
 * If an earlier run staged the version, its tarball may differ from ours. We then store our hashes
 * only if the registry's match.
 */
async function hashStagedTarball({ services }: Run, job: Job): Promise<[name: string, Hashes][]> {
  const [{ release }, tarball] = [job, job.packed?.tarball?.path]
  if (!tarball) return []
  const shasum = await hashOf(tarball, 'sha1')
  const isSure =
    isStagedByThisRun(job) || (await services.registries.findStaged(release.pkg, release.version))?.shasum === shasum
  return isSure ? [[release.pkg.name, { shasum, sha256: await hashOf(tarball) }]] : []
}

async function writeDraft(
  pages: ReleasePages,
  job: Job,
  record: StageRecord,
  assets: readonly string[],
): Promise<string> {
  const { forge, run } = pages
  const tag = tagOf(job.release)
  const [published, old] = await Promise.all([pages.published(tag), pages.draft(tag)])
  if (published) return published.url
  const body = withStageRecord(old?.body ?? (await composeDraftBody(pages, job)), record)
  const fields = { tag, body, isDraft: true, isPrerelease: run.facts.target.kind === 'preview' }
  const page = await (old
    ? forge.pages.update(old, fields)
    : forge.pages.create({ ...fields, title: titleOf(job.release) }))
  await forge.pages.attach(page, assets)
  return page.url
}

async function composeDraftBody(pages: ReleasePages, job: Job): Promise<string> {
  const { facts } = pages.run
  const { release } = job
  const { pkgHistory, updates } = release
  const style = await pages.styleOf(release)
  if (facts.target.kind !== 'stable') return pages.bodyOf(previewNotes(facts, release, tagOf(release)), style, [])
  const customs = pages.customsOf((await previewsPageOf(pages, job)).previews, release, style)
  // A staged stable below this one is most often approved first, and then has its own notes.
  const own = lastStableState(pkgHistory) === 'staged' ? { ...pkgHistory, sinceRelease: undefined } : pkgHistory
  return pages.bodyOf(stableNotes(own, updates, tagOf(release)), style, customs)
}
