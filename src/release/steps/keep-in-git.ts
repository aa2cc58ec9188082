// Stores tarballs in git instead of on npm. A preview's tarball is pushed with its version tag, and only checked later.

import type { Services } from '../../connect/services.ts'
import { runWithProgress, warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { findGitBuildDownloadUrls } from '../../gather/git-build-download-urls.ts'
import { BUILD_REF_PREFIX } from '../../git/dripip-refs.ts'
import { findPushRefusalReason } from '../../git/fetch-and-push-errors.ts'
import { toBuildRef, writeTarballsCommit } from '../../git/tarball-commits.ts'
import { sendHttpRequest } from '../../http/request.ts'
import { formatReleaseLabel, type Release } from '../../plan/versions/plan-releases.ts'
import { formatByteSize, formatShortList } from '../../primitives/text.ts'
import { createProblem, Failure, failIfAny, getErrorMessage } from '../../problems/problem.ts'
import {
  convertErrorToStepResult,
  isStepDue,
  type Job,
  mapJobsToSameResult,
  needsUpload,
  type StepResult,
  type StepResults,
} from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'

/** GitHub and gitlab.com accept no file over 100 MiB. */
const MAX_TARBALL_BYTES_IN_GIT = 100 * 1024 ** 2

/** Puts the tarballs into one git commit, and prepares a ref to that commit for each package. */
export async function commitBuildsToGit(
  { services, snapshot }: ReleaseRun,
  jobs: readonly Job[],
): Promise<StepResults> {
  const due = jobs.flatMap((job) => {
    const { release, packed } = job
    const { pkg, version } = release
    return needsUpload(job) && packed?.tarball ? [{ ...packed.tarball, release, name: pkg.name, version }] : []
  })
  const fix = 'Leave large files out with "files" in package.json, or set "publishTo" to "npm".'
  const tooLarge = due.filter(({ size }) => size > MAX_TARBALL_BYTES_IN_GIT)
  const problems = tooLarge.map(({ name, size }) => {
    const summary = `The tarball of ${name} is ${formatByteSize(size)}, and a build in git may be at most 100 MiB.`
    return createProblem('invalid_tarball', summary, fix, { name, size })
  })
  failIfAny(problems)
  if (!due[0]) return new Map()
  const object = await writeTarballsCommit(services.git, due[0].release.commit, due)
  return new Map(
    due.map(({ release, name, version }) => {
      const ref = toBuildRef(name, version)
      // The tarball's git ref may exist already: a server without atomic pushes may have stored it but not the version tag.
      return [release, { newBuild: { ref, object, replacing: snapshot.refs.records.get(ref) ?? '' } }]
    }),
  )
}

export async function pushTarballRefsToGit(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const { services, watcher } = run
  const due = jobs.filter((job) => isStepDue(job, 'publish'))
  if (due.length === 0) return new Map()
  // We read the remote first, since a failed push or another run on this commit may have stored a build already.
  const pushMissing = async (): Promise<StepResults> => {
    let snapshot = await watcher.takeSnapshot()
    const missing = due.flatMap(({ newBuild }) =>
      newBuild && !snapshot.refs.records.has(newBuild.ref) ? newBuild : [],
    )
    if (missing.length > 0) {
      await services.remote?.push(missing)
      snapshot = await watcher.takeSnapshot()
    }
    const releases = jobs.map(({ release }) => release)
    const builds = await findGitBuildDownloadUrls(services, snapshot, releases)
    const toResult = (job: Job): StepResult => ({
      build: builds.get(job.release),
      ...(due.includes(job) && { status: 'done' }),
    })
    return new Map(jobs.map((job): [Release, StepResult] => [job.release, toResult(job)]))
  }
  try {
    const labels = due.map(({ release }) => formatReleaseLabel(release))
    const text = `Keep ${formatShortList(labels, 3)} in git`
    const results = await runWithProgress(services.context, text, () => runWithRetries(services.context, pushMissing))
    const [smallest] = due.toSorted((a, b) => (a.packed?.tarball?.size ?? 0) - (b.packed?.tarball?.size ?? 0))
    await warnIfTarballUrlNeedsLogin(services, smallest && results.get(smallest.release)?.build?.url)
    return results
  } catch (error) {
    return mapJobsToSameResult(due, convertErrorToStepResult(rewordRefusedBuildPush(error)))
  }
}

/** Explains a refused push as a failure to store the tarball in git. Any other error is returned unchanged. */
export function rewordRefusedBuildPush(error: unknown): unknown {
  const reason = findPushRefusalReason(error)
  if (!reason) return error
  const summary = `The build could not be kept in git, so nothing was released. ${getErrorMessage(error)}`
  const fix = `Let these credentials push tags, and refs under ${BUILD_REF_PREFIX}. Or set "publishTo" to "npm".`
  return new Failure(createProblem('push_refused', summary, fix, { reason }))
}

/** Tries to download the tarball with no token, as a user would. An outage or a rate limit proves nothing, so we ignore it. */
async function warnIfTarballUrlNeedsLogin({ context }: Services, url: string | undefined): Promise<void> {
  const response =
    url && (await sendHttpRequest(context, url, { headers: { range: 'bytes=0-1' } }).catch(() => undefined))
  if (!response) return
  const { ok, status, headers } = response
  const isLimited = headers.has('retry-after') || headers.get('x-ratelimit-remaining') === '0'
  if (status >= 500 || [408, 429].includes(status) || isLimited) return
  // A private project may answer with its sign-in page, so we look for the two bytes that start a gzip file.
  const [first, second] = new Uint8Array(await response.arrayBuffer())
  if (ok && first === 0x1f && second === 0x8b) return
  const summary = `The build is kept, but it cannot be downloaded without signing in, so nobody can install it: ${url}`
  const fix = 'Builds in git need a public repository. For a private one, set "publishTo" to "npm".'
  warn(context, createProblem('not_visible_yet', summary, fix, { url, status }))
}
