// Works out which moving tags (`latest`, `next`) a release should get. Other runs release too, so we ask before each write.

import type { RemoteSnapshot } from '../../gather/fetch-tags-and-track-branch-tip.ts'
import { readVersionStateEvidence } from '../../gather/fetch-version-state-evidence.ts'
import { addVersionBranchSuffix, getPreviewPointerName } from '../../plan/history/branch-roles-and-preview-channels.ts'
import { isOwnTagOrInCurrentFormat } from '../../plan/history/find-last-stable-tag.ts'
import { filterPackageTags, listStableAndPreviewTags, type VersionTag } from '../../plan/history/parse-version-tags.ts'
import {
  getVersionState,
  listRegistryAndGitVersions,
  type OpenRelease,
  type VersionEvidence,
} from '../../plan/state/version-state.ts'
import { decidePointersForRelease } from '../../plan/versions/choose-dist-tags-and-pointers.ts'
import { dropUnsafePointerMovesOfEarlierRelease } from '../../plan/versions/unfinished-release-pointers.ts'
import type { Job } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'

type ReleaseAndRegistryMetadata = Pick<Job, 'release' | 'metadata' | 'earlier'>
type PointerTargetsAndRaceFlag = Pick<Job, 'pointerTargets' | 'mayHaveRaced'>

export async function recomputePointerTagsForRelease(
  run: ReleaseRun,
  job: ReleaseAndRegistryMetadata,
  snapshot: RemoteSnapshot,
): Promise<PointerTargetsAndRaceFlag> {
  const { pkg, version, commit, pkgHistory } = job.release
  const { later, replacing } = snapshot.position
  const tags = filterPackageTags(snapshot.tagsOf(pkg), (tag) => isOwnTagOrInCurrentFormat(tag, pkgHistory.shape))
  const newer = new Set([...later, ...replacing])
  const mayOutrank = (tag: VersionTag): boolean =>
    tag.version.version !== version &&
    (newer.has(tag.commit) ||
      (tag.version.prerelease.length === 0 && (tag.commit === commit || tag.version.compare(version) > 0)))
  const isInDoubt = (tag: VersionTag): boolean =>
    job.metadata?.versions.has(tag.version.version) === false && mayOutrank(tag)

  const hasDoubt = run.facts.target.kind !== 'pr' && listStableAndPreviewTags(tags).some(isInDoubt)
  const evidence = hasDoubt
    ? await readStatesOfNewerReleases(run, job, snapshot, mayOutrank)
    : { ...run.facts, metadataByName: new Map(job.metadata ? [[pkg.name, job.metadata]] : []) }
  const versions = listRegistryAndGitVersions({ ...evidence, builds: snapshot.builds }, pkg.name)
  const { holds, refs, position } = snapshot
  const { target, flags } = run.facts
  const metadata = evidence.metadataByName.get(pkg.name)
  const seen = { tags, shape: pkgHistory.shape, allTags: refs.tags, metadata, versions, commit, holds, ...position }
  const targets = decidePointersForRelease(pkg, version, { ...evidence, target, flags }, seen)
  const isUnderWay = ({ tag, entry }: OpenRelease): boolean =>
    entry.upload === 'pending' && getVersionState(evidence, pkg, tag.version.version) === 'claimed'
  return {
    pointerTargets: job.earlier
      ? dropUnsafePointerMovesOfEarlierRelease(targets, job.earlier, seen, refs.tags, run.facts.history.graph)
      : targets,
    mayHaveRaced: hasDoubt && [...evidence.open.values()].some(isUnderWay),
  }
}

async function readStatesOfNewerReleases(
  { services, facts, stagedDrafts }: ReleaseRun,
  { release: { pkg } }: ReleaseAndRegistryMetadata,
  { refs, tagsOf }: RemoteSnapshot,
  isWanted: (tag: VersionTag) => boolean,
): Promise<VersionEvidence> {
  const metadataByName = await services.registries.readAllMetadata([pkg])
  const sources = { refs, packages: [pkg], tagsOf, metadataByName, drafts: stagedDrafts, isWanted }
  const evidence = await readVersionStateEvidence(services, sources)
  const open = new Map(evidence.open)
  // If no git ref tracks a version that awaits approval, only npm's list of those shows it. We reuse our earlier read.
  for (const [spec, one] of facts.open) if (one.pkg === pkg && !one.record && !open.has(spec)) open.set(spec, one)
  for (const [spec, one] of open) {
    const isStable = one.tag.version.prerelease.length === 0
    const pointer = isStable
      ? addVersionBranchSuffix('latest', facts.target.line)
      : getPreviewPointerName(facts.target, pkg.settings)
    // A run moves a git tag such as `next` after its upload and before it saves its progress, so a moved tag proves the
    // upload.
    if (one.entry.upload === 'pending' && refs.tags.get(pkg.namespace + pointer)?.commit === one.tag.commit)
      open.set(spec, { ...one, entry: { ...one.entry, upload: 'uploaded' } })
  }
  return { ...evidence, open, yanks: new Set([...facts.yanks, ...evidence.yanks]) }
}
