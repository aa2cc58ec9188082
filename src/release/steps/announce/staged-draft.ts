// A staged version's release page waits as a draft, which also stores the hashes of what was staged.

import { runWithProgress } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/retry.ts'
import { buildPreviewNotes, buildStableNotes } from '../../../notes/build-notes.ts'
import {
  addStagedDraftMetadata,
  type StagedDraftMetadata,
  type TarballHashes,
} from '../../../notes/staged-draft-metadata.ts'
import { getLastStableState } from '../../../plan/history/package-history.ts'
import { formatReleasePageTitle, type Release, requireGitTag } from '../../../plan/versions/releases.ts'
import { mapConcurrently } from '../../../primitives/tasks.ts'
import { hashFile } from '../../../system/files.ts'
import {
  groupJobsByTag,
  hasStepStatus,
  isStagedByThisRun,
  type Job,
  listPackedAssets,
  type StepResult,
  type StepResults,
} from '../../job.ts'
import type { ReleaseRun } from '../../run.ts'
import { toAnnounceFailureResult } from './announce.ts'
import { ReleasePages } from './release-pages.ts'
import { findPreviewPages } from './stable-page.ts'

/** On a git host without drafts, only the assets are uploaded. */
export async function draftStagedPages(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const results = new Map<Release, StepResult>()
  if (!run.forge) return results
  const pages = new ReleasePages(run, run.forge)
  for (const sameTagJobs of groupJobsByTag(jobs)) {
    const staged = sameTagJobs.filter(
      (job) => hasStepStatus(job, 'publish', 'staged') && hasStepStatus(job, 'announce', 'pending'),
    )
    if (staged.length === 0 || !sameTagJobs[0].release.gitTag) continue
    const result = await saveDraftOrAssets(
      pages,
      pages.pickPageJob(sameTagJobs),
      staged,
      listPackedAssets(sameTagJobs),
    ).catch((error: unknown) => ({
      ...toAnnounceFailureResult(run.services.context, error),
      // The run that approves the version may have a better token, so it tries again.
      isRefusedForGood: false,
    }))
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
  const { pendingAssets } = forge.pages
  if (pendingAssets) {
    // The run that finishes a staged version may have nothing built.
    const put = (): Promise<void> =>
      runWithRetries(context, () => pendingAssets.put(requireGitTag(job.release), job.release.commit, assets))
    if (assets.length > 0)
      await runWithProgress(context, `Upload the assets of ${formatReleasePageTitle(job.release)}`, put)
    return {}
  }
  const waiting = run.stagedDrafts.get(requireGitTag(job.release))
  if (waiting?.hasAllAssets && !staged.some(isStagedByThisRun)) return { announcement: { url: waiting.page.url } }
  const url = await runWithProgress(
    context,
    `Draft the notes of ${formatReleasePageTitle(job.release)} on ${forge.name}`,
    async () => {
      const hashes = await mapConcurrently(staged, 4, (one) => hashStagedTarball(run, one))
      const record = { assets: assets.length, hashes: new Map(hashes.flat()) }
      return runWithRetries(context, (attempt) => {
        if (attempt > 1) pages.forgetDrafts()
        return writeDraft(pages, job, record, assets)
      })
    },
  )
  return { announcement: { url } }
}

/**
 * If an earlier run staged the version, its tarball may differ from ours. We then store our hashes
 * only if the registry's match.
 */
async function hashStagedTarball({ services }: ReleaseRun, job: Job): Promise<[name: string, TarballHashes][]> {
  const [{ release }, tarball] = [job, job.packed?.tarball?.path]
  if (!tarball) return []
  const shasum = await hashFile(tarball, 'sha1')
  const isSure =
    isStagedByThisRun(job) || (await services.registries.findStaged(release.pkg, release.version))?.shasum === shasum
  return isSure ? [[release.pkg.name, { shasum, sha256: await hashFile(tarball) }]] : []
}

async function writeDraft(
  pages: ReleasePages,
  job: Job,
  record: StagedDraftMetadata,
  assets: readonly string[],
): Promise<string> {
  const { forge, run } = pages
  const tag = requireGitTag(job.release)
  const [published, old] = await Promise.all([pages.findPublished(tag), pages.findDraft(tag)])
  if (published) return published.url
  const body = addStagedDraftMetadata(old?.body ?? (await composeDraftBody(pages, job)), record)
  const fields = { tag, body, isDraft: true, isPrerelease: run.facts.target.kind === 'preview' }
  const page = await (old
    ? forge.pages.update(old, fields)
    : forge.pages.create({ ...fields, title: formatReleasePageTitle(job.release) }))
  await forge.pages.attach(page, assets)
  return page.url
}

async function composeDraftBody(pages: ReleasePages, job: Job): Promise<string> {
  const { facts } = pages.run
  const { release } = job
  const { pkgHistory, updates } = release
  const style = await pages.loadNotesStyle(release)
  if (facts.target.kind !== 'stable')
    return pages.renderBody(buildPreviewNotes(facts, release, requireGitTag(release)), style, [])
  const customTexts = pages.extractPreviewEdits((await findPreviewPages(pages, job)).previews, release, style)
  // A staged stable below this one is most often approved first, and then has its own notes.
  const own = getLastStableState(pkgHistory) === 'staged' ? { ...pkgHistory, sinceRelease: undefined } : pkgHistory
  return pages.renderBody(buildStableNotes(own, updates, requireGitTag(release)), style, customTexts)
}
