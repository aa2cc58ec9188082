// Each new tarball is compared with the package's last stable on the registry. This file downloads those stables while
// the new versions are built.

import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Services } from '../connect/services.ts'
import { stopIfInterrupted } from '../context/context.ts'
import { getNetworkTimeoutMs, runWithRetries } from '../context/timeouts-and-retries.ts'
import { detectWhichToolMadeTags } from '../gather/detect-which-tool-made-tags.ts'
import { downloadPublishedTarball } from '../npm/download-tarball.ts'
import type { TarballUrlAndHash } from '../npm/fetch-packument.ts'
import { Npm } from '../npm/run-npm-and-resolve-registry.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { findVersionTag } from '../plan/history/parse-version-tags.ts'
import type { Release } from '../plan/versions/plan-releases.ts'
import { computeOnce, createConcurrencyLimiter } from '../primitives/concurrency-and-lazy-values.ts'
import { getErrorMessage } from '../problems/problem.ts'
import type { Package } from '../project/read-project.ts'
import { withScratchFolder } from '../system/files.ts'
import {
  type LastStableToCompare,
  shouldCheckEveryKindOfLoss,
  type TarballLossPolicyInputs,
} from '../tarball/lost-since-stable/policy.ts'
import { type ReadTarballOptions, readTarball, type Tarball } from '../tarball/read.ts'
import { findPublishedStableToCompare, findStableThatMustStayCompatible } from './choose-stable-to-compare.ts'

const DOWNLOADS_AT_ONCE = 8

export interface LastStableToDownload extends TarballLossPolicyInputs {
  pkg: Package
  version: string
  dist: TarballUrlAndHash | undefined
}

interface LazyLastStableDownload extends LastStableToCompare {
  /** The result is the path of the downloaded tarball, or undefined if it could not be read. */
  file: () => Promise<string | undefined>
}

/** A small package.json in a subfolder usually sets "type", which says whether the scripts there can be required. */
const isNestedSmallManifest = (path: string, size: number): boolean => path.endsWith('/package.json') && size < 256

export async function listLastStablesToDownload(
  services: Services,
  facts: PlanningFacts,
  releases: readonly Release[],
): Promise<LastStableToDownload[]> {
  const occasion = facts.target.kind
  const found = releases.flatMap((release) => {
    const { pkg, pkgHistory } = release
    const version = findPublishedStableToCompare(facts, pkgHistory)
    return version ? [{ release, pkg, version, tag: findVersionTag(pkgHistory.tags, version) }] : []
  })
  const needsTagOrigin = occasion !== 'pr'
  const tagged = found.flatMap(({ pkg, tag }) => (needsTagOrigin && tag ? { pkg, tag } : []))
  const origins = await detectWhichToolMadeTags(services, facts.history.tags, tagged)
  return found.map(({ release, pkg, version, tag }) => ({
    pkg,
    version,
    dist: facts.metadataByName.get(pkg.name)?.versions.get(version)?.dist,
    occasion,
    mayBreak: !findStableThatMustStayCompatible(facts, release),
    isFromOtherTool: needsTagOrigin && !(tag && origins.get(tag)?.isByDripip),
    isSettled: release.origin !== 'new' || !!release.releaseAsFooter || facts.flags.releaseAs !== undefined,
  }))
}

/**
 * The callback `task` runs while the last stables download, and gets them by package name. A release can do without
 * them, so once it has waited a whole time limit for one, all remaining downloads are given up.
 */
export function runWhileDownloadingLastStables<T>(
  { context, project, registries }: Services,
  baselines: readonly LastStableToDownload[],
  task: (baselinesByName: ReadonlyMap<string, LazyLastStableDownload>) => Promise<T>,
): Promise<T> {
  const stop = new AbortController()
  const signal = context.signal ? AbortSignal.any([context.signal, stop.signal]) : stop.signal
  // A separate `Npm` lets us abort the downloads, and keeps them from counting against packing's limit of processes.
  const npm = new Npm({ ...context, signal }, project.root)
  const limit = createConcurrencyLimiter(DOWNLOADS_AT_ONCE)
  const started: Promise<unknown>[] = []

  const downloadAndRead = async (
    folder: string,
    { pkg, version, dist }: LastStableToDownload,
  ): Promise<[string, Tarball]> => {
    signal.throwIfAborted()
    mkdirSync(folder)
    const file = await runWithRetries(npm.context, async () =>
      downloadPublishedTarball(npm, await registries.resolve(pkg), version, folder, dist),
    )
    return [file, await readTarball(file, `${pkg.name}@${version}`, { keeps: isNestedSmallManifest })]
  }
  const prepare = (baseline: LastStableToDownload, folder: string): LazyLastStableDownload => {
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
      const giveUpTimer = setTimeout(() => stop.abort(), getNetworkTimeoutMs(context))
      return start()
        .catch(skip)
        .finally(() => clearTimeout(giveUpTimer))
    })
    if (shouldCheckEveryKindOfLoss(baseline)) start()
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

export function downloadAndReadTarball(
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
