import type { Services } from '../connect/services.ts'
import { mapUnpromotedTagsToChannels, type UnpromotedChannelsByTag } from '../git/awaiting-promotion-refs.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { toTagRef } from '../git/read-and-write-tags.ts'
import { readShasWithParents } from '../git/read-commits-and-blobs.ts'
import { parseBranchName } from '../git/run-git.ts'
import { listBuildsInGit, type TarballCommitsByPackage } from '../git/tarball-commits.ts'
import {
  type CommitPositionOnRemoteBranch,
  computePositionOnRemoteBranch,
  UNKNOWN_POSITION_ON_REMOTE_BRANCH,
} from '../plan/facts.ts'
import { groupTagsByPackage, listStableAndPreviewTags, type PackageTags } from '../plan/history/parse-version-tags.ts'
import { computeOnce, createConcurrencyLimiter } from '../primitives/concurrency-and-lazy-values.ts'
import type { Package } from '../project/read-project.ts'

export interface RemoteSnapshot {
  refs: RemoteRefs
  tagsOf: (pkg: Package) => PackageTags
  builds: TarballCommitsByPackage
  holds: UnpromotedChannelsByTag
  position: CommitPositionOnRemoteBranch
}

/** The commit being released, and the branch or pull request refs to watch for newer ones. We use the first found. */
interface ReleasedCommitAndBranchRefs {
  commit: string
  refs: string[]
}

/** With no remote, the checkout's own tags stand in, so that a dry run can still show a plan. */
export async function listRemoteRefs(
  { remote, localTags }: Services,
  otherRefs?: readonly string[],
): Promise<RemoteRefs> {
  return remote
    ? remote.list(otherRefs)
    : { defaultBranch: undefined, tips: new Map(), tags: localTags, records: new Map() }
}

/** Makes sure that the checkout has the commit at a ref of the remote. */
export async function fetchRefTip({ remote }: Services, ref: string): Promise<void> {
  const branch = parseBranchName(ref)
  await remote?.fetch([branch ? `+${ref}:refs/remotes/${remote.name}/${branch}` : ref])
}

/**
 * Updates the local version tags, for `status` and for the dates in the notes. A failed fetch is ignored, since a
 * release uses the remote's own list of tags.
 */
export async function fetchVersionTags(
  { remote, localTags, project }: Services,
  { refs, tagsOf }: Pick<RemoteSnapshot, 'refs' | 'tagsOf'>,
): Promise<void> {
  const ours = project.packages.flatMap((pkg) => [...listStableAndPreviewTags(tagsOf(pkg)), ...tagsOf(pkg).markers])
  const released = new Set(ours.map(({ commit }) => commit))
  const differing = [...refs.tags].filter(([name, { object }]) => localTags.get(name)?.object !== object)
  if (!differing.some(([, { commit }]) => released.has(commit))) return
  // A differing local tag is overwritten only if the remote has it on a released commit. Others are the user's own.
  const spared = differing.filter(([name, { commit }]) => localTags.has(name) && !released.has(commit))
  await remote?.fetch(['+refs/tags/*:refs/tags/*', ...spared.map(([name]) => `^${toTagRef(name)}`)]).catch(() => {})
}

/** Lists the remote's refs again during a release, to track whether the released commit is still its branch's tip. */
export class RemoteBranchTipTracker {
  readonly #services: Services
  readonly #watch: ReleasedCommitAndBranchRefs
  readonly #oneAtATime = createConcurrencyLimiter(1)
  #nextSnapshot: Promise<RemoteSnapshot> | undefined
  #known: { tip: string | undefined; position: CommitPositionOnRemoteBranch } = {
    tip: undefined,
    position: UNKNOWN_POSITION_ON_REMOTE_BRANCH,
  }

  constructor(services: Services, watch: ReleasedCommitAndBranchRefs) {
    this.#services = services
    this.#watch = watch
  }

  /** Where the released commit was on its branch when the remote's refs were last listed. */
  get position(): CommitPositionOnRemoteBranch {
    return this.#known.position
  }

  /**
   * Lists the remote's refs as they are at this call or later. Callers that ask at about the same time share a request.
   */
  takeSnapshot(): Promise<RemoteSnapshot> {
    this.#nextSnapshot ??= this.#oneAtATime(async () => {
      await Promise.resolve()
      this.#nextSnapshot = undefined
      return this.buildSnapshot(await listRemoteRefs(this.#services, this.#watch.refs))
    })
    return this.#nextSnapshot
  }

  async buildSnapshot(refs: RemoteRefs): Promise<RemoteSnapshot> {
    const services = this.#services
    const ref = this.#watch.refs.find((candidate) => refs.tips.has(candidate))
    const tip = ref && refs.tips.get(ref)
    if (ref && tip && tip !== this.#known.tip) this.#known = { tip, position: await this.#findPosition(ref, tip) }
    const groupTags = computeOnce(() => groupTagsByPackage(refs.tags, services.project.packages))
    const builds = listBuildsInGit(refs.records)
    const holds = mapUnpromotedTagsToChannels(refs.records)
    return { refs, tagsOf: (pkg) => groupTags()(pkg), builds, holds, position: this.#known.position }
  }

  async #findPosition(ref: string, tip: string): Promise<CommitPositionOnRemoteBranch> {
    const { git } = this.#services
    const { commit } = this.#watch
    if (tip === commit) return { ...UNKNOWN_POSITION_ON_REMOTE_BRANCH, isTip: true, isOnMainline: true }
    await fetchRefTip(this.#services, ref)
    return computePositionOnRemoteBranch(commit, await readShasWithParents(git, tip, commit))
  }
}
