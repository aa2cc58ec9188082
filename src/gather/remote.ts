import type { Services } from '../connect/services.ts'
import { type BuildsInGit, listBuildsInGit } from '../git/builds.ts'
import { type ChannelHolds, listChannelHolds } from '../git/channel-holds.ts'
import { parseBranchName } from '../git/git.ts'
import { readAncestry } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import { toTagRef } from '../git/tags.ts'
import { type BranchPosition, computeBranchPosition, UNKNOWN_BRANCH_POSITION } from '../plan/facts.ts'
import { groupTagsByPackage, listStableAndPreviewTags, type PackageTags } from '../plan/history/version-tags.ts'
import { computeOnce, createLimiter } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'

export interface RemoteSnapshot {
  refs: RemoteRefs
  tagsOf: (pkg: Package) => PackageTags
  builds: BuildsInGit
  holds: ChannelHolds
  position: BranchPosition
}

/** The commit being released, and the branch or pull request refs to watch for newer ones. We use the first found. */
interface WatchedCommit {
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
export class RemoteWatcher {
  readonly #services: Services
  readonly #watch: WatchedCommit
  readonly #oneAtATime = createLimiter(1)
  #nextSnapshot: Promise<RemoteSnapshot> | undefined
  #known: { tip: string | undefined; position: BranchPosition } = { tip: undefined, position: UNKNOWN_BRANCH_POSITION }

  constructor(services: Services, watch: WatchedCommit) {
    this.#services = services
    this.#watch = watch
  }

  /** Where the released commit was on its branch when the remote's refs were last listed. */
  get position(): BranchPosition {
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
    const holds = listChannelHolds(refs.records)
    return { refs, tagsOf: (pkg) => groupTags()(pkg), builds, holds, position: this.#known.position }
  }

  async #findPosition(ref: string, tip: string): Promise<BranchPosition> {
    const { git } = this.#services
    const { commit } = this.#watch
    if (tip === commit) return { ...UNKNOWN_BRANCH_POSITION, isTip: true, isOnMainline: true }
    await fetchRefTip(this.#services, ref)
    return computeBranchPosition(commit, await readAncestry(git, tip, commit))
  }
}
