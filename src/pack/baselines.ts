// A baseline is the last stable on the registry, which a new tarball is compared with. This file downloads baselines
// while the new versions are built.

import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Services } from '../connect/services.ts'
import { stopIfInterrupted } from '../context/context.ts'
import { retrying, timeLimitMs } from '../context/retry.ts'
import { readTagOrigins } from '../gather/tag-origins.ts'
import { download } from '../npm/download.ts'
import type { Dist } from '../npm/metadata.ts'
import { Npm } from '../npm/npm.ts'
import type { Facts } from '../plan/facts.ts'
import { tagWith } from '../plan/history/version-tags.ts'
import type { Release } from '../plan/versions/releases.ts'
import { limiter, once } from '../primitives/tasks.ts'
import { messageOf } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import { withScratchFolder } from '../system/files.ts'
import { type Circumstances, comparesAll, type LastStable } from '../tarball/loss-policy.ts'
import { readTarball, type Tarball } from '../tarball/read.ts'
import { baselineOf, baselineToKeep } from './last-stable.ts'

const DOWNLOADS_AT_ONCE = 8

export interface Baseline extends Circumstances {
  pkg: Package
  version: string
  dist: Dist | undefined
}

interface DownloadedBaseline extends LastStable {
  /** The result is the path of the downloaded tarball, or undefined if it could not be read. */
  file: () => Promise<string | undefined>
}

/** A small package.json in a subfolder usually sets "type", which says whether the scripts there can be required. */
const isNestedSmallManifest = (path: string, size: number): boolean => path.endsWith('/package.json') && size < 256

/** A release whose package has no stable on the registry gets no baseline. */
export async function baselinesOf(services: Services, facts: Facts, releases: readonly Release[]): Promise<Baseline[]> {
  const occasion = facts.target.kind
  const found = releases.flatMap((release) => {
    const version = baselineOf(facts, release.pkgHistory)
    return version ? [{ release, pkg: release.pkg, version, tag: tagWith(release.pkgHistory.tags, version) }] : []
  })
  const needsTagOrigin = occasion !== 'pr'
  const tagged = found.flatMap(({ pkg, tag }) => (needsTagOrigin && tag ? { pkg, tag } : []))
  const origins = await readTagOrigins(services, facts.history.tags, tagged)
  return found.map(({ release, pkg, version, tag }) => ({
    pkg,
    version,
    dist: facts.metadataByName.get(pkg.name)?.versions.get(version)?.dist,
    occasion,
    mayBreak: !baselineToKeep(facts, release),
    isAdopted: needsTagOrigin && !(tag && origins.get(tag)?.isByDripip),
    isSettled: release.origin !== 'new' || !!release.fixedBy || facts.flags.releaseAs !== undefined,
  }))
}

/**
 * `task` gets the baselines by package name, and the downloads that it is sure to need have already started. A release
 * can do without them, so once it has waited a whole time limit for one, all remaining downloads are given up.
 */
export function withBaselines<T>(
  { context, project, registries }: Services,
  baselines: readonly Baseline[],
  task: (lastStables: ReadonlyMap<string, DownloadedBaseline>) => Promise<T>,
): Promise<T> {
  const stop = new AbortController()
  const signal = context.signal ? AbortSignal.any([context.signal, stop.signal]) : stop.signal
  // The downloads have their own Npm, so that they can be aborted, and use none of the process slots of packing.
  const npm = new Npm({ ...context, signal }, project.root)
  const limit = limiter(DOWNLOADS_AT_ONCE)
  const started: Promise<unknown>[] = []

  const downloadAndRead = async (folder: string, { pkg, version, dist }: Baseline): Promise<[string, Tarball]> => {
    signal.throwIfAborted()
    mkdirSync(folder)
    const file = await retrying(npm.context, async () => download(npm, await registries.of(pkg), version, folder, dist))
    return [file, await readTarball(file, `${pkg.name}@${version}`, { keeps: isNestedSmallManifest })]
  }
  const prepare = (baseline: Baseline, folder: string): DownloadedBaseline => {
    const { pkg, version } = baseline
    const start = once(() => {
      const fetching = limit(() => downloadAndRead(folder, baseline))
      started.push(fetching.catch(() => undefined))
      return fetching
    })
    const skip = (error: unknown): [] => {
      stopIfInterrupted(context)
      const cause = signal.aborted ? 'It did not come in time.' : messageOf(error)
      context.report({ type: 'note', text: `Skipped the comparison with ${pkg.name}@${version}. ${cause}` })
      return []
    }
    const finish = once(() => {
      const giveUpTimer = setTimeout(() => stop.abort(), timeLimitMs(context))
      return start()
        .catch(skip)
        .finally(() => clearTimeout(giveUpTimer))
    })
    if (comparesAll(baseline)) start()
    // If another tool made the baseline, it may not have raised the peer ranges that dripip raises with each release.
    const following = pkg.siblings.flatMap(({ field, key, follows }) =>
      field === 'peerDependencies' && follows !== undefined && !baseline.isAdopted ? key : [],
    )
    return { ...baseline, following, file: async () => (await finish())[0], read: async () => (await finish())[1] }
  }

  return withScratchFolder(async (scratch) => {
    try {
      return await task(new Map(baselines.map((one, index) => [one.pkg.name, prepare(one, join(scratch, `${index}`))])))
    } finally {
      stop.abort()
      await Promise.all(started)
    }
  })
}
