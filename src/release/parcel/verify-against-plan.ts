// A build script can write anything into the `--pack` folder, so `deliver` checks all of it against a plan of its own.

import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import type { Services } from '../../connect/services.ts'
import { fetchOpenPullRequest } from '../../gather/find-current-pull-request.ts'
import { type PackedTarballAndAssets, summarizePackedTarball } from '../../pack/build-and-pack.ts'
import { listLastStablesToDownload, runWhileDownloadingLastStables } from '../../pack/download-last-stables.ts'
import type { PlanCheckResult } from '../../plan/checks/run-checks.ts'
import type { Release } from '../../plan/versions/plan-releases.ts'
import { isObject, type JsonObject, pickStringValues } from '../../primitives/objects.ts'
import { formatShortList, shortenSha } from '../../primitives/text.ts'
import { convertErrorToProblems, createProblem } from '../../problems/problem.ts'
import { findPublishFolder, type StampedRange } from '../../project/stamp-version-edits.ts'
import type { Problem } from '../../public/problem.ts'
import type { LastStableToCompare } from '../../tarball/lost-since-stable/policy.ts'
import { checkTarball } from '../../tarball/refuse-or-warn-rules.ts'
import { applyStepResults, hasStepStatus, type StepResult } from '../job.ts'
import { hasFailedCheck, type ReleaseDecision, type ReleaseRun } from '../run-and-decision-types.ts'
import { describeOvertakenParcel } from './detect-overtaken-by-newer-release.ts'
import { getPrHeadOrCheckoutCommit } from './read-and-write-folder.ts'
import { PACK_AGAIN_ADVICE, type Parcel } from './release-json.ts'

type ParcelPackage = Parcel['packages'][number]

const createInvalidParcelProblem = (summary: string, fix = PACK_AGAIN_ADVICE): Problem =>
  createProblem('invalid_parcel', summary, fix)

/** If the `--pack` folder passes its checks, the release uses the tarballs and assets in it, and packs nothing. */
export async function verifyParcelAndUseItsFiles(
  services: Services,
  parcel: Parcel,
  decision: ReleaseDecision,
): Promise<ReleaseDecision> {
  const { run, releases, jobs, checks } = decision
  const delivered = new Map<Release, StepResult>()
  const forbidden = await describeForbiddenDelivery(services, parcel, decision)
  const stale = run && !forbidden ? describeParcelVersionMismatch(parcel, releases) : undefined
  const stop = run && stale ? describeOvertakenParcel(run, parcel, decision) : undefined
  // Another run has overtaken this release, so we drop the checks: they are about versions that will not go out.
  if (stop) return { ...decision, releases: [], jobs: [], checks: [], stops: [stop] }
  const found = [forbidden ?? stale ?? []].flat()
  if (run && found.length === 0) {
    const baselines = await listLastStablesToDownload(services, run.facts, releases)
    await runWhileDownloadingLastStables(services, baselines, async (lastStables) => {
      for (const release of releases) {
        const { packed, faults } = await verifyParcelPackage(run, parcel, release, lastStables.get(release.pkg.name))
        found.push(...faults)
        const job = jobs.find((one) => one.release === release)
        if (job && hasStepStatus(job, 'pack', 'pending') && faults.length === 0)
          delivered.set(release, { status: 'already_done', packed })
      }
    })
  }
  const parcelCheck: PlanCheckResult = {
    code: 'invalid_parcel',
    passText: 'The folder holds just what this plan releases',
    found,
  }
  return { ...decision, checks: [parcelCheck, ...checks], jobs: applyStepResults(jobs, 'pack', delivered) }
}

/** Says why this CI job may not release the `--pack` folder at all, as when it was packed from another commit. */
async function describeForbiddenDelivery(
  services: Services,
  parcel: Parcel,
  decision: ReleaseDecision,
): Promise<Problem | undefined> {
  const { run } = decision
  const commit = getPrHeadOrCheckoutCommit(services)
  if (parcel.commit !== commit) {
    const summary = `The folder was packed from ${shortenSha(parcel.commit)}, and this checkout is ${shortenSha(commit)}.`
    return createInvalidParcelProblem(summary)
  }
  const { expected, command, options } = parcel
  const kind = run?.facts.target.kind ?? (command === 'preview-or-pr' ? expected : command)
  if (expected && kind !== expected)
    return createInvalidParcelProblem(
      `The folder holds a ${kind} release, and this job expects a ${expected} release.`,
      'Check what the packing job ran.',
    )
  if (expected && options.releaseAs !== undefined) {
    const fix = 'Its build could have written that. Put the version in a commit, as the footer "Release-As: X.Y.Z".'
    return createInvalidParcelProblem('The folder was packed with --release-as, which --expect does not allow.', fix)
  }
  if (expected && options.channel !== undefined && kind !== 'pr') {
    const fix = 'Its build could have written that. To release on a channel, deliver without --expect.'
    return createInvalidParcelProblem('The folder was packed with --channel, which --expect does not allow.', fix)
  }
  if (!run) return undefined
  if (hasFailedCheck(decision, 'must_be_on_trunk') || !(await canCiEventDeliver(run))) {
    const what = kind === 'pr' ? `a release of pull request #${run.pullRequest?.number}` : `a ${kind}`
    return createInvalidParcelProblem(
      `The folder holds ${what}, which this job's event and branch may not deliver.`,
      'Deliver it in the run that packed it.',
    )
  }
  return undefined
}

function describeParcelVersionMismatch(parcel: Parcel, releases: readonly Release[]): Problem | undefined {
  const packed = parcel.packages.map(({ name, version }) => `${name}@${version}`).sort()
  const planned = releases.map(({ pkg, version }) => `${pkg.name}@${version}`).sort()
  if (isDeepStrictEqual(packed, planned)) return undefined
  const differing = (list: string[], other: string[]): string =>
    formatShortList(list.filter((one) => !other.includes(one))) || formatShortList(list) || 'nothing'
  const summary = `The folder holds ${differing(packed, planned)}, and the plan is now to release ${differing(planned, packed)}.`
  return createInvalidParcelProblem(summary, 'The plan has gone stale, or the folder was changed: pack again.')
}

/** A pull request's CI event may deliver only that pull request's build. Where CI names no event, the branch alone decides. */
async function canCiEventDeliver({ services, pullRequest }: ReleaseRun): Promise<boolean> {
  const { ci } = services
  if (ci.pullRequest) return pullRequest?.number === ci.pullRequest.number
  if (!pullRequest || ci.branch === undefined) return true
  // With no git host to ask, --number is the only way for a branch's pipeline to know its pull request.
  if (ci.isBranchAHint && !services.forge) return true
  return (await fetchOpenPullRequest(services, ci.branch, true))?.number === pullRequest.number
}

async function verifyParcelPackage(
  { services, facts, forge, options }: ReleaseRun,
  parcel: Parcel,
  release: Release,
  lastStable: LastStableToCompare | undefined,
): Promise<{ packed: PackedTarballAndAssets; faults: Problem[] }> {
  const { pkg, version, origin, pointerTargets } = release
  const { registry, distTag, tarball, assets } = parcel.packages.find(({ name }) => name === pkg.name) as ParcelPackage
  const differs = (what: string, packed: unknown, planned: unknown): Problem[] => {
    const summary = `${pkg.name} was packed for the ${what} ${packed ?? 'none'}, and the plan says ${planned ?? 'none'}.`
    return packed === planned ? [] : [createInvalidParcelProblem(summary)]
  }
  const isOnNpm = !facts.goesToGit && facts.metadataByName.has(pkg.name)
  const hasTarball = facts.goesToGit ? !pkg.isPrivate && !options.skipNpm : isOnNpm
  const faults = [
    ...differs('registry', registry, isOnNpm ? (await services.registries.resolve(pkg)).url : null),
    // We check only a new version's dist-tag. A version that is tagged already gets whichever dist-tag is right by now.
    ...(origin === 'new' ? differs('dist-tag', distTag, pointerTargets.distTag) : []),
    ...(pkg.publishConfig.access === 'restricted'
      ? differs('access', parcel.options.access ?? 'restricted', 'restricted')
      : []),
  ]
  if (forge && facts.target.kind === 'stable' && pkg.ownSettings.assets?.length && assets.length === 0) {
    faults.push(createInvalidParcelProblem(`The folder has no assets for ${pkg.name}.`))
  }
  const packed: PackedTarballAndAssets = {
    tarball: undefined,
    assets: pkg.settings.assets?.length ? assets.map(({ path }) => join(parcel.folder, path)) : [],
  }
  if (!hasTarball) return { packed, faults }
  if (!tarball)
    return { packed, faults: [...faults, createInvalidParcelProblem(`The folder has no tarball for ${pkg.name}.`)] }

  const path = join(parcel.folder, tarball.path)
  const expected = { name: pkg.name, version, folder: undefined, lastStable }
  const inTarball = await checkTarball(services.context, path, expected).then(({ tarball, refusals }) => {
    packed.tarball = summarizePackedTarball(path, tarball)
    // A fork may change package.json, and its tarball never reaches npm, so we check only the commit in `gitHead`.
    const keys = listUnplannedManifestKeys(tarball.manifest, release).filter(
      (key) => !facts.packedNames || key === 'gitHead',
    )
    const mismatch = createInvalidParcelProblem(
      `The tarball of ${pkg.name} differs from the plan in ${formatShortList(keys)}.`,
    )
    return keys.length > 0 ? [...refusals, mismatch] : refusals
  }, convertErrorToProblems)
  return {
    packed,
    faults: [...faults, ...inTarball.map(({ summary, fix }) => createInvalidParcelProblem(summary, fix))],
  }
}

/**
 * Lists the fields of a tarball's package.json that differ from our plan. npm obeys "tag" and all of publishConfig
 * there, which could set the registry, a proxy or who may install.
 */
function listUnplannedManifestKeys(manifest: JsonObject, { pkg, commit, ranges }: Release): string[] {
  const configOf = (json: JsonObject): JsonObject => (isObject(json.publishConfig) ? json.publishConfig : {})
  const allowed: JsonObject = { ...configOf(pkg.json), tag: undefined }
  const config = Object.entries(configOf(manifest)).filter(([key, value]) => !isDeepStrictEqual(value, allowed[key]))
  // A build that writes its own package.json may leave out a workspace dependency that it has bundled.
  const mayLack = ({ field, key }: StampedRange): boolean =>
    !!findPublishFolder(pkg) && !pickStringValues(manifest[field])[key]
  const installed = ranges.filter((range) => range.field !== 'devDependencies' && !mayLack(range))
  return [
    ...(manifest.tag ? ['tag'] : []),
    ...(manifest.gitHead === commit ? [] : ['gitHead']),
    ...(manifest.publishConfig && !isObject(manifest.publishConfig) ? ['publishConfig'] : []),
    ...config.map(([key]) => `publishConfig.${key}`),
    ...installed
      .filter(({ field, key, range }) => pickStringValues(manifest[field])[key] !== range)
      .map(({ field, key }) => `${field}.${key}`),
  ]
}
