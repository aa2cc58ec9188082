import { connect } from '../connect/services.ts'
import { warn } from '../context/context.ts'
import { glanceAtRemote } from '../gather/glance-at-remote.ts'
import type { Local } from '../gather/local-facts.ts'
import { withWorker } from '../npm/worker.ts'
import { compareWithRegistry } from '../pack/api-guard.ts'
import { type Baseline, withBaselines } from '../pack/baselines.ts'
import { baselineOf, hasBrokenSince } from '../pack/last-stable.ts'
import { packAll } from '../pack/pack.ts'
import { ignoredDistTags } from '../plan/checks/warnings.ts'
import type { Commit } from '../plan/commits/commit.ts'
import { toChange } from '../plan/commits/commit-types.ts'
import { chooseStables, versionsOf } from '../plan/versions/choice.ts'
import { declaresBreak } from '../plan/versions/next-stable.ts'
import { linksOf, stampedRanges } from '../plan/versions/sibling-ranges.ts'
import type { Settings } from '../project/settings.ts'
import type { CheckedApi, CheckedTarball } from '../public/upkeep.ts'
import { withScratchFolder } from '../system/files.ts'

interface TarballComparison {
  tarball: CheckedTarball
  /** The API comparison is undefined if the package has no stable on the registry. */
  api: CheckedApi | undefined
  /** True if the title or a commit declares a breaking change, which permits the API to break. */
  mayBreak: boolean
  settings: Settings
}

/** Packs each package as `stable` would, and compares it with its last stable. */
export async function packAndCompare(local: Local, titleCommit: Commit | undefined): Promise<TarballComparison[]> {
  const { checkout, facts, pkgHistories } = await glanceAtRemote(local)
  const services = await connect(checkout)
  const published = pkgHistories.filter(({ pkg }) => !pkg.isPrivate)
  const withoutMetadata = published.flatMap(({ pkg }) => (facts.metadataByName.has(pkg.name) ? [] : pkg))
  const metadataByName = new Map([
    ...facts.metadataByName,
    ...(await services.registries.metadataOfAll(withoutMetadata)),
  ])
  warn(services.context, ...ignoredDistTags(published.map(({ pkg }) => pkg)))
  const decided = chooseStables({ ...facts, metadataByName: new Map() })
  const versions = versionsOf(facts.history.pkgHistories, decided)
  const orders = published.map((pkgHistory) => {
    const { pkg } = pkgHistory
    const baseline = baselineOf({ ...facts, metadataByName }, pkgHistory)
    const updates = decided.proposals.get(pkg.name)?.updates ?? []
    const isTitleBreaking = !!titleCommit && toChange(titleCommit, pkg.settings).isBreaking
    const mayBreak = isTitleBreaking || declaresBreak(pkgHistory, updates) || hasBrokenSince(baseline, pkgHistory)
    const ranges = stampedRanges(pkg, linksOf(pkg, 'stable', decided))
    const version = versions.get(pkg.name) ?? baseline ?? pkgHistory.floor.version
    const stamp = { pkg, version, commit: facts.history.head, ranges }
    return { stamp, isPublished: true, hasAssets: false, baseline, mayBreak }
  })
  const baselines = orders.flatMap(({ stamp: { pkg }, baseline: version, mayBreak }): Baseline[] => {
    const dist = metadataByName.get(pkg.name)?.versions.get(version ?? '')?.dist
    return version ? [{ pkg, version, dist, occasion: 'check', mayBreak, isAdopted: false, isSettled: false }] : []
  })
  return withBaselines(services, baselines, (lastStables) =>
    withScratchFolder(async (scratch) => {
      const compared = orders.map((order) => ({ ...order, lastStable: lastStables.get(order.stamp.pkg.name) }))
      const stamping = { stamps: orders.map(({ stamp }) => stamp), versions }
      const packed = await withWorker(services.npm, (worker) => packAll(services, stamping, compared, scratch, worker))
      const results: TarballComparison[] = []
      for (const [index, { stamp, baseline = null, mayBreak, lastStable }] of compared.entries()) {
        const tarball = packed[index]?.tarball
        if (!tarball) continue
        const { path, files, size } = tarball
        const { api, difference = null } = baseline
          ? await compareWithRegistry(services, stamp.pkg, baseline, path, await lastStable?.file())
          : {}
        results.push({
          tarball: { name: stamp.pkg.name, files, size, baseline, difference },
          api,
          mayBreak,
          settings: stamp.pkg.settings,
        })
      }
      return results
    }),
  )
}
