// While a version awaits approval on npm, its release page is a draft, which also stores the hashes of the tarballs.

import { runWithProgress } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import { buildPreviewNotes, buildStableNotes } from '../../../notes/choose-changes-to-list.ts'
import {
  addStagedHashesToDraftNotes,
  type StagedHashesAndAssetCount,
  type TarballHashes,
} from '../../../notes/staged-hashes-in-draft.ts'
import { getLastStableState } from '../../../plan/history/package-history.ts'
import { formatReleasePageTitle, type Release, requireGitTag } from '../../../plan/versions/plan-releases.ts'
import { mapConcurrently } from '../../../primitives/concurrency-and-lazy-values.ts'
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
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { toAnnounceFailureResult } from './announce-step.ts'
import { ReleasePages } from './find-and-render-pages.ts'
import { findPreviewPages } from './post-stable-page.ts'

/** Drafts the release pages of versions that await approval. On a git host without drafts, we only upload the assets. */
export async function draftStagedPages(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const results = new Map<Release, StepResult>()
  if (!run.forge) return results
  const pages = new ReleasePages(run, run.forge)
  for (const sameTagJobs of groupJobsByTag(jobs)) {
    const staged = sameTagJobs.filter(
      (job) => hasStepStatus(job, 'publish', 'staged') && hasStepStatus(job, 'announce', 'pending'),
    )
    if (staged.length === 0 || !sameTagJobs[0].release.gitTag) continue
    const job = pages.pickPageJob(sameTagJobs)
    const result = await saveDraftOrAssets(pages, job, staged, listPackedAssets(sameTagJobs)).catch(
      (error: unknown) => ({
        ...toAnnounceFailureResult(run.services.context, error),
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
  const { pendingAssets } = forge.pages
  if (pendingAssets) {
    // We upload the assets now, since the run that finishes a staged version may not have built them.
    const put = (): Promise<void> =>
      runWithRetries(context, () => pendingAssets.put(requireGitTag(job.release), job.release.commit, assets))
    if (assets.length > 0)
      await runWithProgress(context, `Upload the assets of ${formatReleasePageTitle(job.release)}`, put)
    return {}
  }
  const waiting = run.stagedDrafts.get(requireGitTag(job.release))
  if (waiting?.hasAllAssets && !staged.some(isStagedByThisRun)) return { announcement: { url: waiting.page.url } }
  const text = `Draft the notes of ${formatReleasePageTitle(job.release)} on ${forge.name}`
  const url = await runWithProgress(context, text, async () => {
    const hashes = await mapConcurrently(staged, 4, (one) => hashStagedTarball(run, one))
    const metadata = { assets: assets.length, hashes: new Map(hashes.flat()) }
    return runWithRetries(context, (attempt) => {
      if (attempt > 1) pages.forgetDrafts()
      return createOrUpdateDraftReleasePage(pages, job, metadata, assets)
    })
  })
  return { announcement: { url } }
}

/** An earlier run may have staged a different tarball, so we return our hashes only if ours is the staged one. */
async function hashStagedTarball({ services }: ReleaseRun, job: Job): Promise<[name: string, TarballHashes][]> {
  const { release, packed } = job
  const tarball = packed?.tarball?.path
  if (!tarball) return []
  const shasum = await hashFile(tarball, 'sha1')
  const isSure =
    isStagedByThisRun(job) || (await services.registries.findStaged(release.pkg, release.version))?.shasum === shasum
  return isSure ? [[release.pkg.name, { shasum, sha256: await hashFile(tarball) }]] : []
}

async function createOrUpdateDraftReleasePage(
  pages: ReleasePages,
  job: Job,
  metadata: StagedHashesAndAssetCount,
  assets: readonly string[],
): Promise<string> {
  const { forge, run } = pages
  const tag = requireGitTag(job.release)
  const [published, old] = await Promise.all([pages.findPublished(tag), pages.findDraft(tag)])
  if (published) return published.url
  const body = addStagedHashesToDraftNotes(old?.body ?? (await composeDraftBody(pages, job)), metadata)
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
  // A lower stable that is also staged is usually approved first, so these notes leave out its changes.
  const own = getLastStableState(pkgHistory) === 'staged' ? { ...pkgHistory, sinceRelease: undefined } : pkgHistory
  return pages.renderBody(buildStableNotes(own, updates, requireGitTag(release)), style, customTexts)
}
