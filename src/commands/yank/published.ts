// A published version stays, with its tag and its number. It is deprecated, and nothing points at it any more.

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

/** A git tag can also go to a preview that is kept in git. */
type Successor = (pointer: string, isGitTag?: boolean) => Promise<VersionTag | undefined>

export function successorsOf({ services, snapshot, ledger }: Standing, subject: Subject, graph: Graph): Successor {
  const { pkg, tag, metadata } = subject
  const isSound = ({ version: { version } }: VersionTag, isGitTag = false): boolean =>
    version !== tag.version.version &&
    isCurrent(stateOf(ledger, pkg, version)) &&
    (!metadata || isOnRegistry(ledger, pkg, version) || (isGitTag && isInGit(ledger, pkg, version)))
  const mayHave = ({ name }: VersionTag, pointer: string): boolean => (ledger.holds?.get(name) ?? pointer) === pointer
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
      keepTags(snapshot.tagsOf(pkg), (one) => isSound(one, isGitTag) && mayHave(one, pointer)),
    )
}

/** `message` replaces an earlier one only if a person gave it. */
export function deprecation({ services }: Standing, subject: Subject, message: string, isGiven: boolean): Action[] {
  const { context, npm, registries } = services
  const { pkg, label, state, metadata, tag } = subject
  const { version } = tag.version
  const isDone = (now = metadata): boolean => {
    const said = now?.versions.get(version)?.deprecation?.trim()
    return !!said && (!isGiven || said === message)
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

function warnOfStuck({ services }: Standing, { pkg, label }: Subject, names: readonly string[]): void {
  const summary = `${listSome(names)} stays on ${label}, since there is no other version that it could hold.`
  const stuck = problem('pointer_not_moved', summary, 'The next release takes it.', { name: pkg.name })
  if (names.length > 0) warn(services.context, stuck)
}

export async function distTagMoves(standing: Standing, subject: Subject, successor: Successor): Promise<Action[]> {
  const { pkg, tag, distTags } = subject
  const names = [...distTags].flatMap(([name, version]) => (version === tag.version.version ? name : []))
  const targets = await Promise.all(names.map((name) => successor(name)))
  const stuck = names.filter((_, index) => !targets[index])
  warnOfStuck(standing, subject, stuck)
  return names.flatMap((name, index) => {
    const version = targets[index]?.version.version
    return version ? planDistTagMove(standing.services, pkg, name, version) : []
  })
}

/** The git tags that dripip moves, of those that are on the version's commit. */
export async function gitTagMoves(standing: Standing, subject: Subject, successor: Successor): Promise<Action[]> {
  const { context, remote } = standing.services
  const { pkg, tag, metadata } = subject
  const { namespace, settings } = pkg
  const lined = settings.pointerTags?.some((kind) => kind === 'major' || kind === 'minor')
  const bases = ['latest', previewPointer({}, settings), ...(lined ? [''] : [])]
  const isPointer = (name: string): boolean =>
    bases.includes(name.replace(/(^|-)v\d+(\.\d+)?$/, '')) || name === identifierOf(tag.version)
  const { tags } = standing.snapshot.refs
  const lineTags = pkg.tagShapes.written.flatMap((shape) => listLineTags(pkg, shape, tag.version, tags))
  const pointerAt = (name: string): string | undefined => {
    const [line, rest] = [lineTags.find((one) => one.name === name)?.line, name.slice(namespace.length)]
    return line ? lineName(line) : name.startsWith(namespace) && isPointer(rest) ? rest : undefined
  }
  const held = [...tags].filter(([name, { commit }]) => commit === tag.commit && pointerAt(name))
  const targets = await Promise.all(held.map(([name]) => successor(pointerAt(name) as string, true)))
  const stuck = held.flatMap(([name], index) => (targets[index] ? [] : name))
  if (!metadata) warnOfStuck(standing, subject, stuck)
  return held.flatMap(([name, { object }], index) => {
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
