// Works out where a release's pointers belong right now. Other runs release meanwhile, so steps ask
// again before each write.

import { readEvidence } from '../gather/evidence.ts'
import type { RemoteSnapshot } from '../gather/remote.ts'
import { onLine, previewPointer } from '../plan/history/branch-roles.ts'
import { hasShape } from '../plan/history/last-stable.ts'
import { keepTags, type VersionTag, versionTagsIn } from '../plan/history/version-tags.ts'
import { type Evidence, listVersions, type OpenRelease, stateOf } from '../plan/state/state.ts'
import { limitLatePointers } from '../plan/versions/late-pointers.ts'
import { pointerTargetsOf } from '../plan/versions/pointers.ts'
import type { Job } from './job.ts'
import type { Run } from './run.ts'

type JobToPoint = Pick<Job, 'release' | 'metadata' | 'earlier'>
type FreshPointerTargets = Pick<Job, 'pointerTargets' | 'mayHaveRaced'>

export async function placePointers(run: Run, job: JobToPoint, snapshot: RemoteSnapshot): Promise<FreshPointerTargets> {
  const { pkg, version, commit, pkgHistory } = job.release
  const { later, replacing } = snapshot.position
  const tags = keepTags(snapshot.tagsOf(pkg), (tag) => hasShape(tag, pkgHistory.shape))
  const newer = new Set([...later, ...replacing])
  const mayOutrank = (tag: VersionTag): boolean =>
    tag.version.version !== version &&
    (newer.has(tag.commit) ||
      (tag.version.prerelease.length === 0 && (tag.commit === commit || tag.version.compare(version) > 0)))
  const isInDoubt = (tag: VersionTag): boolean =>
    job.metadata?.versions.has(tag.version.version) === false && mayOutrank(tag)

  const hasDoubt = run.facts.target.kind !== 'pr' && versionTagsIn(tags).some(isInDoubt)
  const evidence = hasDoubt
    ? await readCompetingReleases(run, job, snapshot, mayOutrank)
    : { ...run.facts, metadataByName: new Map(job.metadata ? [[pkg.name, job.metadata]] : []) }
  const versions = listVersions({ ...evidence, builds: snapshot.builds }, pkg.name)
  const [{ holds, refs }, { target, flags }] = [snapshot, run.facts]
  const metadata = evidence.metadataByName.get(pkg.name)
  const seen = {
    tags,
    shape: pkgHistory.shape,
    allTags: refs.tags,
    metadata,
    versions,
    commit,
    holds,
    ...snapshot.position,
  }
  const targets = pointerTargetsOf(pkg, version, { ...evidence, target, flags }, seen)
  const isUnderWay = ({ tag, entry }: OpenRelease): boolean =>
    entry.upload === 'pending' && stateOf(evidence, pkg, tag.version.version) === 'claimed'
  return {
    pointerTargets: job.earlier
      ? limitLatePointers(targets, job.earlier, seen, snapshot.refs.tags, run.facts.history.graph)
      : targets,
    mayHaveRaced: hasDoubt && [...evidence.open.values()].some(isUnderWay),
  }
}

async function readCompetingReleases(
  { services, facts, waitingPages }: Run,
  { release: { pkg } }: JobToPoint,
  { refs, tagsOf }: RemoteSnapshot,
  isWanted: (tag: VersionTag) => boolean,
): Promise<Evidence> {
  const metadataByName = await services.registries.metadataOfAll([pkg])
  const sources = { refs, packages: [pkg], tagsOf, metadataByName, drafts: waitingPages, isWanted }
  const evidence = await readEvidence(services, sources)
  const open = new Map(evidence.open)
  // A staged version without a record shows only in the registry's list of staged versions, which this
  // run read earlier.
  for (const [spec, one] of facts.open) if (one.pkg === pkg && !one.record && !open.has(spec)) open.set(spec, one)
  for (const [spec, one] of open) {
    const isStable = one.tag.version.prerelease.length === 0
    const pointer = isStable ? onLine('latest', facts.target.line) : previewPointer(facts.target, pkg.settings)
    // A run moves its pointer tag after its upload and before it updates its record, so a moved tag proves the upload.
    if (one.entry.upload === 'pending' && refs.tags.get(pkg.namespace + pointer)?.commit === one.tag.commit)
      open.set(spec, { ...one, entry: { ...one.entry, upload: 'uploaded' } })
  }
  return { ...evidence, open, yanks: new Set([...facts.yanks, ...evidence.yanks]) }
}
