// Yanking a published version keeps its version tag and its number. The version is deprecated, and every pointer moves
// off it.

import { warn } from '../../context/context.ts'
import { writing } from '../../context/retry.ts'
import type { Standing } from '../../gather/standing.ts'
import { noticeReader } from '../../gather/yanks.ts'
import { isRefusedByRule } from '../../git/refusals.ts'
import { tagRef } from '../../git/tags.ts'
import { deprecate } from '../../npm/writes.ts'
import { previewPointer } from '../../plan/history/branch-roles.ts'
import type { Graph } from '../../plan/history/graph.ts'
import { lineName } from '../../plan/history/version-branches.ts'
import { identifierOf, keepTags, type PackageTags, type VersionTag } from '../../plan/history/version-tags.ts'
import { isCurrent, isInGit, isOnRegistry, stateOf } from '../../plan/state/state.ts'
import { listLineTags } from '../../plan/versions/line-tags.ts'
import { successorOf } from '../../plan/versions/yank-successors.ts'
import { listSome } from '../../primitives/text.ts'
import { fail, messageOf, problem } from '../../problems/problem.ts'
import { type Action, planDistTagMove } from '../planned-write.ts'
import type { Subject } from './subject.ts'

/**
 * Finds the version that a pointer moves to. A git tag, unlike a dist-tag, can move to a preview that is kept only in
 * git.
 */
type SuccessorFinder = (pointer: string, isGitTag?: boolean) => Promise<VersionTag | undefined>

export function successorsOf(
  { services, snapshot, ledger: evidence }: Standing,
  inspected: Subject,
  graph: Graph,
): SuccessorFinder {
  const { pkg, tag, metadata } = inspected
  const isUsable = ({ version: { version } }: VersionTag, isGitTag = false): boolean =>
    version !== tag.version.version &&
    isCurrent(stateOf(evidence, pkg, version)) &&
    (!metadata || isOnRegistry(evidence, pkg, version) || (isGitTag && isInGit(evidence, pkg, version)))
  const isHoldCompatible = ({ name }: VersionTag, pointer: string): boolean =>
    (evidence.holds?.get(name) ?? pointer) === pointer
  const saysYanked = noticeReader(services.forge)
  const find = async (pointer: string, tags: PackageTags): Promise<VersionTag | undefined> => {
    const found = successorOf(pointer, tag, tags, pkg.settings, graph)
    if (!found || !(await saysYanked(pkg, found))) return found
    const others = keepTags(tags, (other) => other !== found)
    return find(pointer, others)
  }
  return (pointer, isGitTag) =>
    find(
      pointer,
      keepTags(snapshot.tagsOf(pkg), (one) => isUsable(one, isGitTag) && isHoldCompatible(one, pointer)),
    )
}

/** An existing deprecation message is replaced only if the user passed --message. */
export function deprecation(
  { services }: Standing,
  inspected: Subject,
  message: string,
  isUserMessage: boolean,
): Action[] {
  const { context, npm, registries } = services
  const { pkg, label, state, metadata, tag } = inspected
  const { version } = tag.version
  const isDone = (now = metadata): boolean => {
    const currentMessage = now?.versions.get(version)?.deprecation?.trim()
    return !!currentMessage && (!isUserMessage || currentMessage === message)
  }
  if (!metadata || isDone() || (state !== 'hidden' && !metadata.versions.has(version))) return []
  const apply = async (): Promise<boolean | undefined> => {
    const registry = await registries.of(pkg)
    if (!registry.hasToken) {
      const summary = `There is no npm token to deprecate ${label} with${npm.hasOidc ? ', and trusted publishing cannot do that' : ''}.`
      fail('npm_auth_not_setup', summary, 'Run npm login or set NPM_TOKEN, then run this again.', { name: pkg.name })
    }
    if (state === 'hidden') {
      const fix = 'A new version is scanned for 5 to 15 minutes, at times an hour. Run this again then.'
      fail('not_visible_yet', `The registry does not show ${label}, so it cannot be deprecated yet.`, fix, {
        name: pkg.name,
      })
    }
    const isStored = async (): Promise<boolean> => isDone(await registries.metadataOf(pkg))
    return writing(context, () => deprecate(npm, registry, [version], message), isStored)
  }
  return [{ description: `Deprecate ${label}`, apply, mark: 'deprecation' }]
}

function warnOfUnmovedPointers({ services }: Standing, { pkg, label }: Subject, names: readonly string[]): void {
  const summary = `${listSome(names)} stays on ${label}, since there is no other version that it could hold.`
  const stuck = problem('pointer_not_moved', summary, 'The next release takes it.', { name: pkg.name })
  if (names.length > 0) warn(services.context, stuck)
}

export async function distTagMoves(
  overview: Standing,
  inspected: Subject,
  findSuccessor: SuccessorFinder,
): Promise<Action[]> {
  const { pkg, tag, distTags } = inspected
  const names = [...distTags].flatMap(([name, version]) => (version === tag.version.version ? name : []))
  const targets = await Promise.all(names.map((name) => findSuccessor(name)))
  const stuck = names.filter((_, index) => !targets[index])
  warnOfUnmovedPointers(overview, inspected, stuck)
  return names.flatMap((name, index) => {
    const version = targets[index]?.version.version
    return version ? planDistTagMove(overview.services, pkg, name, version) : []
  })
}

/** Plans to move the git tags such as `latest`, `next` and `v2` that point at the yanked version's commit. */
export async function gitTagMoves(
  overview: Standing,
  inspected: Subject,
  findSuccessor: SuccessorFinder,
): Promise<Action[]> {
  const { context, remote } = overview.services
  const { pkg, tag, metadata } = inspected
  const { namespace, settings } = pkg
  const movesVersionLineTags = settings.pointerTags?.some((kind) => kind === 'major' || kind === 'minor')
  const bases = ['latest', previewPointer({}, settings), ...(movesVersionLineTags ? [''] : [])]
  const isPointer = (name: string): boolean =>
    bases.includes(name.replace(/(^|-)v\d+(\.\d+)?$/, '')) || name === identifierOf(tag.version)
  const { tags } = overview.snapshot.refs
  const lineTags = pkg.tagShapes.written.flatMap((shape) => listLineTags(pkg, shape, tag.version, tags))
  const toPointerName = (name: string): string | undefined => {
    const [line, rest] = [lineTags.find((one) => one.name === name)?.line, name.slice(namespace.length)]
    return line ? lineName(line) : name.startsWith(namespace) && isPointer(rest) ? rest : undefined
  }
  const pointersOnCommit = [...tags].filter(([name, { commit }]) => commit === tag.commit && toPointerName(name))
  const targets = await Promise.all(
    pointersOnCommit.map(([name]) => findSuccessor(toPointerName(name) as string, true)),
  )
  const stuck = pointersOnCommit.flatMap(([name], index) => (targets[index] ? [] : name))
  if (!metadata) warnOfUnmovedPointers(overview, inspected, stuck)
  return pointersOnCommit.flatMap(([name, { object }], index) => {
    const target = targets[index]
    if (!remote || !target || target.commit === tag.commit) return []
    const push = () => remote.push([{ ref: tagRef(name), object: target.commit, replacing: object }])
    const hasMoved = async (): Promise<boolean> => (await remote.list()).tags.get(name)?.commit !== tag.commit
    const apply = () =>
      writing(context, push, hasMoved).catch((error: unknown) => {
        if (!isRefusedByRule(error)) throw error
        warn(context, problem('pointer_not_moved', `The git tag ${name} has not moved. ${messageOf(error)}`))
        return false
      })
    return [{ description: `Point the git tag ${name} at ${target.version}`, apply }]
  })
}
