import { warn } from '../../context/context.ts'
import { retryWriteUnlessStored } from '../../context/timeouts-and-retries.ts'
import { createYankNoticeChecker } from '../../gather/detect-yanks-and-undone-yanks.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { isPushRefusedByRule } from '../../git/fetch-and-push-errors.ts'
import { toTagRef } from '../../git/read-and-write-tags.ts'
import { getPreviewPointerName } from '../../plan/history/branch-roles-and-preview-channels.ts'
import type { CommitGraph } from '../../plan/history/commit-graph.ts'
import {
  filterPackageTags,
  getPreviewIdentifier,
  type PackageTags,
  type VersionTag,
} from '../../plan/history/parse-version-tags.ts'
import { formatVersionBranchName } from '../../plan/history/version-branch-names-and-ranges.ts'
import { getVersionState, isBuildInGit, isOnRegistry, isPublishedOrScanning } from '../../plan/state/version-state.ts'
import { findVersionToTakePointerAfterYank } from '../../plan/versions/choose-pointers-after-yank.ts'
import { listMajorMinorTags } from '../../plan/versions/major-minor-tags.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem, getErrorMessage } from '../../problems/problem.ts'
import type { InspectedVersion } from '../version-state-for-yank-and-promote.ts'
import { planDistTagMove, type YankOrPromoteAction } from '../yank-or-promote-action.ts'

/** Finds the version that a tag such as `latest` moves to. A dist-tag cannot move to a preview stored only in git. */
type ReplacementVersionFinder = (pointer: string, isGitTag?: boolean) => Promise<VersionTag | undefined>

export function createReplacementVersionFinder(
  { services, snapshot, evidence }: ReleaseOverview,
  inspected: InspectedVersion,
  graph: CommitGraph,
): ReplacementVersionFinder {
  const { pkg, tag, metadata } = inspected
  const isUsable = ({ version: { version } }: VersionTag, isGitTag = false): boolean =>
    version !== tag.version.version &&
    isPublishedOrScanning(getVersionState(evidence, pkg, version)) &&
    (!metadata || isOnRegistry(evidence, pkg, version) || (isGitTag && isBuildInGit(evidence, pkg, version)))
  const isHoldCompatible = ({ name }: VersionTag, pointer: string): boolean =>
    (evidence.holds?.get(name) ?? pointer) === pointer
  const saysYanked = createYankNoticeChecker(services.forge)
  const find = async (pointer: string, tags: PackageTags): Promise<VersionTag | undefined> => {
    const found = findVersionToTakePointerAfterYank(pointer, tag, tags, pkg.settings, graph)
    if (!found || !(await saysYanked(pkg, found))) return found
    const others = filterPackageTags(tags, (other) => other !== found)
    return find(pointer, others)
  }
  return (pointer, isGitTag) =>
    find(
      pointer,
      filterPackageTags(snapshot.tagsOf(pkg), (one) => isUsable(one, isGitTag) && isHoldCompatible(one, pointer)),
    )
}

function warnOfPointersLeftOnYankedVersion(
  { services }: ReleaseOverview,
  { pkg, label }: InspectedVersion,
  names: readonly string[],
): void {
  const summary = `${formatShortList(names)} stays on ${label}, since there is no other version that it could hold.`
  const stuck = createProblem('pointer_not_moved', summary, 'The next release takes it.', { name: pkg.name })
  if (names.length > 0) warn(services.context, stuck)
}

export async function planDistTagsAfterYank(
  overview: ReleaseOverview,
  inspected: InspectedVersion,
  findSuccessor: ReplacementVersionFinder,
): Promise<YankOrPromoteAction[]> {
  const { pkg, tag, distTags } = inspected
  const names = [...distTags].flatMap(([name, version]) => (version === tag.version.version ? name : []))
  const targets = await Promise.all(names.map((name) => findSuccessor(name)))
  const stuck = names.filter((_, index) => !targets[index])
  warnOfPointersLeftOnYankedVersion(overview, inspected, stuck)
  return names.flatMap((name, index) => {
    const version = targets[index]?.version.version
    return version ? planDistTagMove(overview.services, pkg, name, version) : []
  })
}

/** Plans to move the git tags such as `latest`, `next` and `v2` that point at the yanked version's commit. */
export async function planGitTagsAfterYank(
  overview: ReleaseOverview,
  inspected: InspectedVersion,
  findSuccessor: ReplacementVersionFinder,
): Promise<YankOrPromoteAction[]> {
  const { context, remote } = overview.services
  const { pkg, tag, metadata } = inspected
  const { namespace, settings } = pkg
  const movesMajorMinorTags = settings.pointerTags?.some((kind) => kind === 'major' || kind === 'minor')
  const bases = ['latest', getPreviewPointerName({}, settings), ...(movesMajorMinorTags ? [''] : [])]
  const isPointer = (name: string): boolean =>
    bases.includes(name.replace(/(^|-)v\d+(\.\d+)?$/, '')) || name === getPreviewIdentifier(tag.version)
  const { tags } = overview.snapshot.refs
  const lineTags = pkg.tagTemplates.written.flatMap((shape) => listMajorMinorTags(pkg, shape, tag.version, tags))
  const toPointerName = (name: string): string | undefined => {
    const line = lineTags.find((one) => one.name === name)?.line
    const rest = name.slice(namespace.length)
    return line ? formatVersionBranchName(line) : name.startsWith(namespace) && isPointer(rest) ? rest : undefined
  }
  const pointersOnCommit = [...tags].filter(([name, { commit }]) => commit === tag.commit && toPointerName(name))
  const targets = await Promise.all(
    pointersOnCommit.map(([name]) => findSuccessor(toPointerName(name) as string, true)),
  )
  const stuck = pointersOnCommit.flatMap(([name], index) => (targets[index] ? [] : name))
  if (!metadata) warnOfPointersLeftOnYankedVersion(overview, inspected, stuck)
  return pointersOnCommit.flatMap(([name, { object }], index) => {
    const target = targets[index]
    if (!remote || !target || target.commit === tag.commit) return []
    const push = () => remote.push([{ ref: toTagRef(name), object: target.commit, replacing: object }])
    const hasMoved = async (): Promise<boolean> => (await remote.list()).tags.get(name)?.commit !== tag.commit
    const apply = () =>
      retryWriteUnlessStored(context, push, hasMoved).catch((error: unknown) => {
        if (!isPushRefusedByRule(error)) throw error
        const summary = `The git tag ${name} has not moved. ${getErrorMessage(error)}`
        warn(context, createProblem('pointer_not_moved', summary))
        return false
      })
    return [{ description: `Point the git tag ${name} at ${target.version}`, apply }]
  })
}
