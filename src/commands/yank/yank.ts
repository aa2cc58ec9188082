import { connectToWrite } from '../../connect/services.ts'
import { respond, showing, warn } from '../../context/context.ts'
import { findNamedVersion } from '../../gather/named-version.ts'
import { readStanding, type Standing } from '../../gather/standing.ts'
import { readWaitingPagesIfAble } from '../../gather/waiting-pages.ts'
import { yankRefsOf } from '../../gather/yanks.ts'
import { readAncestry } from '../../git/history.ts'
import { Graph } from '../../plan/history/graph.ts'
import { sortTags } from '../../plan/history/version-tags.ts'
import type { YankRecord } from '../../plan/state/record.ts'
import { isDeprecated, specOf, stateOf } from '../../plan/state/state.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import { listSome } from '../../primitives/text.ts'
import { ok } from '../../problems/documents.ts'
import { failOn, problem, problemsOf } from '../../problems/problem.ts'
import type { Exception } from '../../public/documents.ts'
import type { YankOptions } from '../../public/options.ts'
import type { Problem } from '../../public/problem.ts'
import type { Yank } from '../../public/upkeep.ts'
import { recordYank } from '../../release/save-records.ts'
import { updateRecords } from '../../release/update-records.ts'
import type { Action } from '../planned-write.ts'
import { releasedDependents, withUnpublishedDependents } from './dependents.ts'
import { pageEdits } from './pages.ts'
import { deprecation, distTagMoves, gitTagMoves, successorsOf } from './published.ts'
import { isOnRegistry, isOut, readSubject, type Subject } from './subject.ts'
import { rejections } from './unpublished.ts'

export function yank(options: YankOptions): Promise<Yank | Exception> {
  return respond(options, async (context) => {
    const services = await connectToWrite(context, options)
    const { project, registries, forge } = services
    // A failure of the git host must not keep a bad version installable. The edit of the release page reports that
    // failure later.
    const drafts = readWaitingPagesIfAble(forge)
    const overview = addTagsForOrphanDrafts(
      await readStanding(services, registries.metadataOfAll(project.packages), drafts),
    )
    const { tag, packages } = findNamedVersion(project, overview.snapshot.tagsOf, options.version)
    const chosen = project.chosen ? [project.chosen] : packages
    const named = await mapLimited(chosen, 4, (pkg) => readSubject(overview, pkg, tag))
    const notTaken = named.filter((inspected) => !isOut(inspected))
    const unpublished = await withUnpublishedDependents(overview, notTaken)
    const published = dropNeverPublishedMembers(named.filter(isOut), unpublished)

    const isWholeTag = named.length === packages.length
    const removals = await rejections(overview, unpublished)
    const stagedDrafts = new Map(
      [...overview.waitingPages].filter(([name]) => !unpublished.some((one) => one.tag.name === name)),
    )
    const message = options.message?.trim()
    const markings = await planPublishedYank(
      { ...overview, waitingPages: stagedDrafts },
      published,
      isWholeTag,
      message,
    )
    const dependents = await releasedDependents(overview, published).catch(() => [])
    const summary = `${listSome(dependents)} can only be installed with the version that is yanked.`
    const fix = 'Release a fix, which releases its dependents too. Or yank those as well.'
    if (dependents.length > 0) warn(context, problem('dependent_pinned', summary, fix, { dependents }))

    const refs = published.map(({ pkg }) => yankRefsOf(pkg, tag)[isWholeTag ? 0 : 1])
    const plan = { removals, markings, published, refs: [...new Set(refs)] }
    const done = options.dryRun
      ? [...removals, ...markings]
      : await showing(context, `Yank ${tag.name}`, () => applyYankPlan(overview, plan))
    const isNewlyYanked = published.some(
      ({ pkg }) =>
        stateOf(overview.ledger, pkg, tag.version.version) !== 'yanked' &&
        !overview.ledger.yanks.has(specOf(pkg, tag.version)),
    )
    const actions =
      done.length === 0 && isNewlyYanked
        ? [`Record that ${tag.name} is yanked`]
        : done.map(({ description }) => description)
    return ok(context, 'yank', {
      versions: [...published, ...unpublished].map(({ pkg, tag, state }) => ({
        name: pkg.name,
        version: tag.version.version,
        state,
      })),
      actions,
      dependents,
      dryRun: options.dryRun === true,
    })
  })
}

/**
 * A draft release page whose tag was deleted gets a stand-in tag, so that the user can still name its version to yank.
 */
function addTagsForOrphanDrafts(overview: Standing): Standing {
  const { services, snapshot, waitingPages: stagedDrafts } = overview
  const orphans = [...stagedDrafts.keys()].map((name) => [name, { commit: '', object: '' }] as const)
  const tagsOf = sortTags(new Map([...orphans, ...snapshot.refs.tags]), services.project.packages)
  return { ...overview, snapshot: { ...snapshot, tagsOf } }
}

function dropNeverPublishedMembers(inspectedVersions: Subject[], unpublished: readonly Subject[]): Subject[] {
  if (inspectedVersions.some(isOnRegistry))
    return inspectedVersions.filter((inspected) => isOnRegistry(inspected) || !inspected.metadata)
  return unpublished.length > 0 ? [] : inspectedVersions
}

async function planPublishedYank(
  overview: Standing,
  inspectedVersions: Subject[],
  isWholeTag: boolean,
  userMessage: string | undefined,
): Promise<Action[]> {
  const first = inspectedVersions.find(({ metadata }) => metadata) ?? inspectedVersions[0]
  if (!first) return []
  const graph = new Graph(await readAncestry(overview.services.git, first.tag.commit))
  const findSuccessor = successorsOf(overview, first, graph)
  const message = userMessage || 'This version was yanked. Please use another.'
  const nextLatest = await findSuccessor('latest')
  const yankedName = isWholeTag && inspectedVersions.length > 1 ? first.tag.name : first.label
  const onPage = await pageEdits(overview, first, {
    yankedName,
    message,
    isUserMessage: !!userMessage,
    nextLatest,
    isWholeTag,
  }).catch((error: unknown) => [
    { description: `Mark the release page of ${first.tag.name} as yanked`, apply: () => Promise.reject(error) },
  ])
  const distTags = await mapLimited(inspectedVersions, 4, (inspected) =>
    distTagMoves(overview, inspected, inspected === first ? findSuccessor : successorsOf(overview, inspected, graph)),
  )
  return [
    ...inspectedVersions.flatMap((inspected) => deprecation(overview, inspected, message, !!userMessage)),
    ...distTags.flat(),
    ...(isWholeTag ? await gitTagMoves(overview, first, findSuccessor) : []),
    ...onPage,
  ]
}

interface YankPlan {
  /**
   * The writes that remove unpublished versions. They stop at the first failure, since each needs the one before it.
   */
  removals: Action[]
  /** The writes that mark published versions as yanked. Each is tried even if another has failed. */
  markings: Action[]
  published: Subject[]
  /** The refs that record the yank of the published versions. */
  refs: string[]
}

/**
 * The yank is recorded before pointers move, so that no other run moves them back. Returns the writes that took effect.
 */
async function applyYankPlan(overview: Standing, { removals, markings, published, refs }: YankPlan): Promise<Action[]> {
  const [done, failures]: [Action[], Problem[]] = [[], []]
  const noteFailure = (error: unknown): void => void failures.push(...problemsOf(error))
  const apply = (action: Action): Promise<unknown> =>
    action.apply().then((result) => result !== false && done.push(action), noteFailure)
  const record = async (marks: YankRecord['marks']): Promise<void> => {
    for (const ref of refs) await recordYank(overview.services, ref, marks).catch(noteFailure)
  }
  for (const action of removals) if (failures.length === 0) await apply(action)
  await record([])
  for (const action of markings) await apply(action)
  const wasDeprecated = published.some(({ metadata, tag }) => isDeprecated(metadata, tag.version.version))
  const marks = [...done.flatMap(({ mark }) => mark ?? []), ...(wasDeprecated ? (['deprecation'] as const) : [])]
  if (marks.length > 0) await record(marks)
  const deletedTags = done.flatMap(({ deletes }) => deletes ?? [])
  await updateRecords(overview, { deletedTags })

  const details = { done: done.map(({ description }) => description) }
  const note = `${done.length > 0 ? `Done so far: ${listSome(details.done, 10)}. ` : ''}Running this again does the rest.`
  const last = failures.pop()
  if (last)
    failOn([
      ...failures,
      { ...last, fix: `${last.fix ?? ''}\n  ${note}`.trim(), details: { ...last.details, ...details } },
    ])
  return done
}
