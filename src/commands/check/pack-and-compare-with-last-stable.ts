import { connectServices } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import type { LocalFacts } from '../../gather/local-facts.ts'
import { addPublishStatesIfOnline } from '../../gather/publish-states-if-online.ts'
import { withNpmWorker } from '../../npm/worker.ts'
import { buildPackAndCheckPackages } from '../../pack/build-and-pack.ts'
import { findPublishedStableToCompare, isLastTagBreakingSincePublished } from '../../pack/choose-stable-to-compare.ts'
import { type LastStableToDownload, runWhileDownloadingLastStables } from '../../pack/download-last-stables.ts'
import { compareApiAndFilesWithPublished } from '../../pack/report-undeclared-breaking-changes.ts'
import { warnOfIgnoredPublishConfigTag } from '../../plan/checks/collect-warnings.ts'
import { classifyCommit } from '../../plan/commits/bump-and-section-by-type.ts'
import type { Commit } from '../../plan/commits/parse-commit.ts'
import { listRangesToStamp, resolveWorkspaceDependencies } from '../../plan/versions/choose-dependency-versions.ts'
import { hasBreakingChange } from '../../plan/versions/next-stable.ts'
import { chooseStableVersions, mapPackagesToVersions } from '../../plan/versions/version-choices.ts'
import type { Settings } from '../../project/settings.ts'
import type { CheckedApi, CheckedTarball } from '../../public/maintenance-documents.ts'
import { withScratchFolder } from '../../system/files.ts'

interface TarballAndApiComparison {
  tarball: CheckedTarball
  /** The API comparison is undefined if the package has no stable on the registry. */
  api: CheckedApi | undefined
  /** True if the title or a commit declares a breaking change, which permits the API to break. */
  mayBreak: boolean
  settings: Settings
}

/** Packs each package as `stable` would, and compares it with its last stable. */
export async function packAndCompareWithLastStable(
  local: LocalFacts,
  titleCommit: Commit | undefined,
): Promise<TarballAndApiComparison[]> {
  const { checkout, facts, pkgHistories } = await addPublishStatesIfOnline(local)
  const services = await connectServices(checkout)
  const published = pkgHistories.filter(({ pkg }) => !pkg.isPrivate)
  const withoutMetadata = published.flatMap(({ pkg }) => (facts.metadataByName.has(pkg.name) ? [] : pkg))
  const metadataByName = new Map([
    ...facts.metadataByName,
    ...(await services.registries.readAllMetadata(withoutMetadata)),
  ])
  warn(services.context, ...warnOfIgnoredPublishConfigTag(published.map(({ pkg }) => pkg)))
  const decided = chooseStableVersions({ ...facts, metadataByName: new Map() })
  const versions = mapPackagesToVersions(facts.history.pkgHistories, decided)
  const orders = published.map((pkgHistory) => {
    const { pkg } = pkgHistory
    const baseline = findPublishedStableToCompare({ ...facts, metadataByName }, pkgHistory)
    const updates = decided.proposals.get(pkg.name)?.updates ?? []
    const isTitleBreaking = !!titleCommit && classifyCommit(titleCommit, pkg.settings).isBreaking
    const mayBreak =
      isTitleBreaking || hasBreakingChange(pkgHistory, updates) || isLastTagBreakingSincePublished(baseline, pkgHistory)
    const ranges = listRangesToStamp(pkg, resolveWorkspaceDependencies(pkg, 'stable', decided))
    const version = versions.get(pkg.name) ?? baseline ?? pkgHistory.lastStableVersion.version
    const stamp = { pkg, version, commit: facts.history.head, ranges }
    return { stamp, isPublished: true, hasAssets: false, baseline, mayBreak }
  })
  const baselines = orders.flatMap(({ stamp: { pkg }, baseline: version, mayBreak }): LastStableToDownload[] => {
    const dist = metadataByName.get(pkg.name)?.versions.get(version ?? '')?.dist
    return version
      ? [{ pkg, version, dist, occasion: 'check', mayBreak, isFromOtherTool: false, isSettled: false }]
      : []
  })
  return runWhileDownloadingLastStables(services, baselines, (lastStables) =>
    withScratchFolder(async (scratch) => {
      const compared = orders.map((order) => ({ ...order, lastStable: lastStables.get(order.stamp.pkg.name) }))
      const stamping = { stamps: orders.map(({ stamp }) => stamp), versions }
      const packed = await withNpmWorker(services.npm, (worker) =>
        buildPackAndCheckPackages(services, stamping, compared, scratch, worker),
      )
      const results: TarballAndApiComparison[] = []
      for (const [index, { stamp, baseline = null, mayBreak, lastStable }] of compared.entries()) {
        const tarball = packed[index]?.tarball
        if (!tarball) continue
        const { pkg } = stamp
        const { path, files, size } = tarball
        const { api, difference = null } = baseline
          ? await compareApiAndFilesWithPublished(services, pkg, baseline, path, await lastStable?.file())
          : {}
        results.push({
          tarball: { name: pkg.name, files, size, baseline, difference },
          api,
          mayBreak,
          settings: pkg.settings,
        })
      }
      return results
    }),
  )
}
