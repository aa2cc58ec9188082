// A build can write anything into its parcel, so all of it is held against the delivering job's own plan.

import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { isObject, type JsonObject, stringsOf } from '../../base/json.ts'
import { problem, problemsOf } from '../../base/problem.ts'
import { listSome, shortSha } from '../../base/text.ts'
import { readTarball } from '../../npm/tarball.ts'
import type { Check } from '../../plan/plan.ts'
import type { Release } from '../../plan/releases.ts'
import { checkTarball } from '../../plan/tarball-checks.ts'
import type { Problem } from '../../public/problem.ts'
import type { Decision, Job, Run } from '../job.ts'
import { askForPullRequest } from '../pull-request.ts'
import type { Site } from '../site.ts'
import { parcelCommit } from './folder.ts'
import { PACK_AGAIN, type Parcel } from './record.ts'

type Entry = Parcel['packages'][number]

const refusal = (summary: string, fix = PACK_AGAIN): Problem => problem('invalid_parcel', summary, fix)

export async function vetParcel(site: Site, parcel: Parcel, decision: Decision): Promise<Check> {
  return {
    code: 'invalid_parcel',
    passText: 'The folder holds just what this plan releases',
    found: await faultsOf(site, parcel, decision),
  }
}

async function faultsOf(site: Site, parcel: Parcel, { run, releases, checks }: Decision): Promise<Problem[]> {
  const commit = parcelCommit(site)
  if (parcel.commit !== commit) {
    return [refusal(`The folder was packed from ${shortSha(parcel.commit)}, and this checkout is ${shortSha(commit)}.`)]
  }
  if (!run) return []
  const { kind } = run.facts.target
  const isOffBranch = checks.some(({ code, found }) => code === 'must_be_on_trunk' && found.length > 0)
  if (isOffBranch || !(await fitsEvent(run))) {
    const what = kind === 'pr' ? `a release of pull request #${run.pullRequest?.number}` : `a ${kind}`
    return [
      refusal(
        `The folder holds ${what}, which this job's event and branch may not deliver.`,
        'Deliver it in the run that packed it.',
      ),
    ]
  }

  const packed = parcel.packages.map(({ name, version }) => `${name}@${version}`).sort()
  const planned = releases.map(({ pkg, version }) => `${pkg.name}@${version}`).sort()
  if (!isDeepStrictEqual(packed, planned)) {
    const differing = (list: string[], other: string[]): string =>
      listSome(list.filter((one) => !other.includes(one))) || listSome(list) || 'nothing'
    return [
      refusal(
        `The folder holds ${differing(packed, planned)}, and the plan is now to release ${differing(planned, packed)}.`,
        'The plan has gone stale, or the folder was changed: pack again.',
      ),
    ]
  }
  const faults: Problem[] = []
  for (const release of releases) faults.push(...(await faultsOfEntry(run, parcel, release)))
  return faults
}

/** Where CI names no event, the branch alone decides. */
async function fitsEvent({ site, pullRequest }: Run): Promise<boolean> {
  const { ci } = site
  if (ci.pullRequest) return pullRequest?.number === ci.pullRequest.number
  if (!pullRequest || ci.branch === undefined) return true
  return (await askForPullRequest(site, ci.branch, true))?.number === pullRequest.number
}

function entryOf({ packages }: Parcel, { pkg }: Release): Entry {
  return packages.find(({ name }) => name === pkg.name) as Entry
}

async function faultsOfEntry({ site, facts, github }: Run, parcel: Parcel, release: Release): Promise<Problem[]> {
  const { pkg, origin, aim } = release
  const { registry, distTag, tarball, assets } = entryOf(parcel, release)
  const differs = (what: string, packed: unknown, planned: unknown): Problem[] =>
    packed === planned
      ? []
      : [refusal(`${pkg.name} was packed for the ${what} ${packed ?? 'none'}, and the plan says ${planned ?? 'none'}.`)]
  const isOnNpm = facts.listings.has(pkg.name)
  const faults = [
    ...differs('registry', registry, isOnNpm ? (await site.npm.registryOf(pkg)).url : null),
    // A claimed version is finished wherever it belongs by now.
    ...(origin === 'new' ? differs('dist-tag', distTag, aim.distTag) : []),
    ...(pkg.publishConfig.access === 'restricted'
      ? differs('access', parcel.options.access ?? 'restricted', 'restricted')
      : []),
  ]
  if (github && facts.target.kind === 'stable' && pkg.ownSettings.assets?.length && assets.length === 0) {
    faults.push(refusal(`The folder has no assets for ${pkg.name}.`))
  }
  if (!isOnNpm) return faults
  if (!tarball) return [...faults, refusal(`The folder has no tarball for ${pkg.name}.`)]

  const inTarball = await readTarball(join(parcel.folder, tarball.path), pkg.name).then((contents) => {
    const keys = strayKeys(contents.manifest, release)
    const stray =
      keys.length > 0 ? [refusal(`The tarball of ${pkg.name} differs from the plan in ${listSome(keys)}.`)] : []
    return [...checkTarball(contents, release), ...stray]
  }, problemsOf)
  return [...faults, ...inTarball.map(({ summary }) => refusal(summary))]
}

/** npm takes "tag", and all of publishConfig, for its own settings: a registry, a proxy, who may install. */
function strayKeys(manifest: JsonObject, { pkg, commit, ranges }: Release): string[] {
  const configOf = (json: JsonObject): JsonObject => (isObject(json.publishConfig) ? json.publishConfig : {})
  const allowed: JsonObject = { ...configOf(pkg.json), tag: undefined }
  const config = Object.entries(configOf(manifest)).filter(([key, value]) => !isDeepStrictEqual(value, allowed[key]))
  const installed = ranges.filter(({ field }) => field !== 'devDependencies')
  return [
    ...['tag', 'private'].filter((key) => manifest[key]),
    ...(manifest.gitHead === commit ? [] : ['gitHead']),
    ...(manifest.publishConfig && !isObject(manifest.publishConfig) ? ['publishConfig'] : []),
    ...config.map(([key]) => `publishConfig.${key}`),
    ...installed
      .filter(({ field, key, range }) => stringsOf(manifest[field])[key] !== range)
      .map(({ field, key }) => `${field}.${key}`),
  ]
}

/** Stands in for step 1, once the parcel has been vetted. */
export function unpackParcel(parcel: Parcel, jobs: readonly Job[]): void {
  for (const job of jobs.filter(({ steps }) => steps.pack === 'pending')) {
    const { tarball, assets } = entryOf(parcel, job.release)
    job.packed = {
      tarball: tarball ? join(parcel.folder, tarball.path) : undefined,
      assets: job.release.pkg.settings.assets?.length ? assets.map(({ path }) => join(parcel.folder, path)) : [],
    }
    job.steps.pack = 'already_done'
  }
}
