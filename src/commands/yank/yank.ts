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
    // Trouble with the forge must not keep a bad version installable. Its page reports that trouble.
    const drafts = readWaitingPagesIfAble(forge)
    const standing = withOrphanDrafts(await readStanding(services, registries.metadataOfAll(project.packages), drafts))
    const { tag, packages } = findNamedVersion(project, standing.snapshot.tagsOf, options.version)
    const chosen = project.chosen ? [project.chosen] : packages
    const named = await mapLimited(chosen, 4, (pkg) => readSubject(standing, pkg, tag))
    const notOut = named.filter((subject) => !isOut(subject))
    const unpublished = await withUnpublishedDependents(standing, notOut)
    const published = withoutAbsent(named.filter(isOut), unpublished)

    const isWholeTag = named.length === packages.length
    const undoing = await rejections(standing, unpublished)
    const waitingPages = new Map(
      [...standing.waitingPages].filter(([name]) => !unpublished.some((one) => one.tag.name === name)),
    )
    const message = options.message?.trim()
    const marking = await actionsOnPublished({ ...standing, waitingPages }, published, isWholeTag, message)
    const dependents = await releasedDependents(standing, published).catch(() => [])
    const summary = `${listSome(dependents)} can only be installed with the version that is yanked.`
    const fix = 'Release a fix, which releases its dependents too. Or yank those as well.'
    if (dependents.length > 0) warn(context, problem('dependent_pinned', summary, fix, { dependents }))

    const refs = published.map(({ pkg }) => yankRefsOf(pkg, tag)[isWholeTag ? 0 : 1])
    const plan = { undoing, marking, published, refs: [...new Set(refs)] }
    const done = options.dryRun
      ? [...undoing, ...marking]
      : await showing(context, `Yank ${tag.name}`, () => carryOut(standing, plan))
    const isNews = published.some(
      ({ pkg }) =>
        stateOf(standing.ledger, pkg, tag.version.version) !== 'yanked' &&
        !standing.ledger.yanks.has(specOf(pkg, tag.version)),
    )
    const actions =
      done.length === 0 && isNews ? [`Record that ${tag.name} is yanked`] : done.map(({ description }) => description)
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

/** A draft may have outlived its tag, and still names a version to clear away. */
function withOrphanDrafts(standing: Standing): Standing {
  const { services, snapshot, waitingPages } = standing
  const orphans = [...waitingPages.keys()].map((name) => [name, { commit: '', object: '' }] as const)
  const tagsOf = sortTags(new Map([...orphans, ...snapshot.refs.tags]), services.project.packages)
  return { ...standing, snapshot: { ...snapshot, tagsOf } }
}

function withoutAbsent(subjects: Subject[], unpublished: readonly Subject[]): Subject[] {
  if (subjects.some(isOnRegistry)) return subjects.filter((subject) => isOnRegistry(subject) || !subject.metadata)
  return unpublished.length > 0 ? [] : subjects
}

async function actionsOnPublished(
  standing: Standing,
  subjects: Subject[],
  isWholeTag: boolean,
  given: string | undefined,
): Promise<Action[]> {
  const first = subjects.find(({ metadata }) => metadata) ?? subjects[0]
  if (!first) return []
  const graph = new Graph(await readAncestry(standing.services.git, first.tag.commit))
  const successor = successorsOf(standing, first, graph)
  const message = given || 'This version was yanked. Please use another.'
  const nextLatest = await successor('latest')
  const what = isWholeTag && subjects.length > 1 ? first.tag.name : first.label
  const onPage = await pageEdits(standing, first, { what, message, isGiven: !!given, nextLatest, isWholeTag }).catch(
    (error: unknown) => [
      { description: `Mark the release page of ${first.tag.name} as yanked`, apply: () => Promise.reject(error) },
    ],
  )
  const distTags = await mapLimited(subjects, 4, (subject) =>
    distTagMoves(standing, subject, subject === first ? successor : successorsOf(standing, subject, graph)),
  )
  return [
    ...subjects.flatMap((subject) => deprecation(standing, subject, message, !!given)),
    ...distTags.flat(),
    ...(isWholeTag ? await gitTagMoves(standing, first, successor) : []),
    ...onPage,
  ]
}

interface YankPlan {
  /** Each of these needs the one before it. */
  undoing: Action[]
  /** These are each worth doing alone. */
  marking: Action[]
  published: Subject[]
  /** Where the yank of those is recorded. */
  refs: string[]
}

/** The yank is recorded first, so that no run moves a pointer back meanwhile. Gives the actions that took effect. */
async function carryOut(standing: Standing, { undoing, marking, published, refs }: YankPlan): Promise<Action[]> {
  const [done, failures]: [Action[], Problem[]] = [[], []]
  const noteFailure = (error: unknown): void => void failures.push(...problemsOf(error))
  const apply = (action: Action): Promise<unknown> =>
    action.apply().then((result) => result !== false && done.push(action), noteFailure)
  const record = async (marks: YankRecord['marks']): Promise<void> => {
    for (const ref of refs) await recordYank(standing.services, ref, marks).catch(noteFailure)
  }
  for (const action of undoing) if (failures.length === 0) await apply(action)
  await record([])
  for (const action of marking) await apply(action)
  const wasDeprecated = published.some(({ metadata, tag }) => isDeprecated(metadata, tag.version.version))
  const marks = [...done.flatMap(({ mark }) => mark ?? []), ...(wasDeprecated ? (['deprecation'] as const) : [])]
  if (marks.length > 0) await record(marks)
  const deletedTags = done.flatMap(({ deletes }) => deletes ?? [])
  await updateRecords(standing, { deletedTags })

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
