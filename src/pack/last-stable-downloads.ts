// Each new tarball is compared with the package's last stable on the registry. This file downloads those stables while
// the new versions are built.

import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Services } from '../connect/services.ts'
import { stopIfInterrupted } from '../context/context.ts'
import { getTimeLimitMs, runWithRetries } from '../context/timeouts-and-retries.ts'
import { readTagOrigins } from '../gather/other-tools-tags.ts'
import { downloadPublishedTarball } from '../npm/download.ts'
import type { TarballLocation } from '../npm/metadata.ts'
import { Npm } from '../npm/npm.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { findVersionTag } from '../plan/history/version-tags.ts'
import type { Release } from '../plan/versions/releases.ts'
import { computeOnce, createLimiter } from '../primitives/tasks.ts'
import { getErrorMessage } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import { withScratchFolder } from '../system/files.ts'
import { type LastStableToCompare, type LossCircumstances, needsFullComparison } from '../tarball/loss-policy.ts'
import { type ReadTarballOptions, readTarball, type Tarball } from '../tarball/read.ts'
import { findBaselineNotToBreak, findBaselineVersion } from './last-stable.ts'

const DOWNLOADS_AT_ONCE = 8

export interface BaselineToDownload extends LossCircumstances {
  pkg: Package
  version: string
  dist: TarballLocation | undefined
}

interface DownloadedBaseline extends LastStableToCompare {
  /** The result is the path of the downloaded tarball, or undefined if it could not be read. */
  file: () => Promise<string | undefined>
}

/** A small package.json in a subfolder usually sets "type", which says whether the scripts there can be required. */
const isNestedSmallManifest = (path: string, size: number): boolean => path.endsWith('/package.json') && size < 256

export async function listBaselinesToDownload(
  services: Services,
  facts: PlanningFacts,
  releases: readonly Release[],
): Promise<BaselineToDownload[]> {
  const occasion = facts.target.kind
  const found = releases.flatMap((release) => {
    const { pkg, pkgHistory } = release
    const version = findBaselineVersion(facts, pkgHistory)
    return version ? [{ release, pkg, version, tag: findVersionTag(pkgHistory.tags, version) }] : []
  })
  const needsTagOrigin = occasion !== 'pr'
  const tagged = found.flatMap(({ pkg, tag }) => (needsTagOrigin && tag ? { pkg, tag } : []))
  const origins = await readTagOrigins(services, facts.history.tags, tagged)
  return found.map(({ release, pkg, version, tag }) => ({
    pkg,
    version,
    dist: facts.metadataByName.get(pkg.name)?.versions.get(version)?.dist,
    occasion,
    mayBreak: !findBaselineNotToBreak(facts, release),
    isFromOtherTool: needsTagOrigin && !(tag && origins.get(tag)?.isByDripip),
    isSettled: release.origin !== 'new' || !!release.releaseAsFooter || facts.flags.releaseAs !== undefined,
  }))
}

/**
 * The callback `task` runs while the last stables download, and gets them by package name. A release can do without
 * them, so once it has waited a whole time limit for one, all remaining downloads are given up.
 */
export function runWithBaselineDownloads<T>(
  { context, project, registries }: Services,
  baselines: readonly BaselineToDownload[],
  task: (baselinesByName: ReadonlyMap<string, DownloadedBaseline>) => Promise<T>,
): Promise<T> {
  const stop = new AbortController()
  const signal = context.signal ? AbortSignal.any([context.signal, stop.signal]) : stop.signal
  // A separate `Npm` lets us abort the downloads, and keeps them from counting against packing's limit of processes.
  const npm = new Npm({ ...context, signal }, project.root)
  const limit = createLimiter(DOWNLOADS_AT_ONCE)
  const started: Promise<unknown>[] = []

  const downloadAndRead = async (
    folder: string,
    { pkg, version, dist }: BaselineToDownload,
  ): Promise<[string, Tarball]> => {
    signal.throwIfAborted()
    mkdirSync(folder)
    const file = await runWithRetries(npm.context, async () =>
      downloadPublishedTarball(npm, await registries.resolve(pkg), version, folder, dist),
    )
    return [file, await readTarball(file, `${pkg.name}@${version}`, { keeps: isNestedSmallManifest })]
  }
  const prepare = (baseline: BaselineToDownload, folder: string): DownloadedBaseline => {
    const { pkg, version } = baseline
    const start = computeOnce(() => {
      const fetching = limit(() => downloadAndRead(folder, baseline))
      started.push(fetching.catch(() => undefined))
      return fetching
    })
    const skip = (error: unknown): [] => {
      stopIfInterrupted(context)
      const cause = signal.aborted ? 'It did not come in time.' : getErrorMessage(error)
      context.report({ type: 'note', text: `Skipped the comparison with ${pkg.name}@${version}. ${cause}` })
      return []
    }
    const finish = computeOnce(() => {
      const giveUpTimer = setTimeout(() => stop.abort(), getTimeLimitMs(context))
      return start()
        .catch(skip)
        .finally(() => clearTimeout(giveUpTimer))
    })
    if (needsFullComparison(baseline)) start()
    // dripip itself raises these peer ranges on each release, so we do not warn of that, unless another tool published
    // the last stable.
    const following = pkg.workspaceDependencies.flatMap(({ field, key, rangeOperator }) =>
      field === 'peerDependencies' && rangeOperator !== undefined && !baseline.isFromOtherTool ? key : [],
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

export function readPublishedTarball(
  { context, npm, registries }: Services,
  pkg: Package,
  version: string,
  options?: ReadTarballOptions,
): Promise<Tarball> {
  return withScratchFolder(async (folder) => {
    const file = await runWithRetries(context, async () =>
      downloadPublishedTarball(npm, await registries.resolve(pkg), version, folder),
    )
    return readTarball(file, `${pkg.name}@${version}`, options)
  })
}
