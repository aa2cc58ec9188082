// A published version keeps its version tag when yanked. It is deprecated, and tags such as `latest` move off it.

import { writeWithRetries } from '../../context/timeouts-and-retries.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { readAncestry } from '../../git/history.ts'
import { deprecateVersions } from '../../npm/deprecate.ts'
import { CommitGraph } from '../../plan/history/graph.ts'
import { mapConcurrently } from '../../primitives/tasks.ts'
import { fail } from '../../problems/problem.ts'
import type { InspectedVersion } from '../inspect-version.ts'
import type { PlannedWrite } from '../planned-write.ts'
import { createSuccessorFinder, planDistTagsAfterYank, planGitTagsAfterYank } from './pointers.ts'
import { planYankNotice } from './release-page.ts'

/** An existing deprecation message is replaced only if the user passed --message. */
function planYankDeprecation(
  { services }: ReleaseOverview,
  inspected: InspectedVersion,
  message: string,
  isUserMessage: boolean,
): PlannedWrite[] {
  const { context, npm, registries } = services
  const { pkg, label, state, metadata, tag } = inspected
  const { version } = tag.version
  const isDone = (now = metadata): boolean => {
    const currentMessage = now?.versions.get(version)?.deprecation?.trim()
    return !!currentMessage && (!isUserMessage || currentMessage === message)
  }
  if (!metadata || isDone() || (state !== 'hidden' && !metadata.versions.has(version))) return []
  const apply = async (): Promise<boolean | undefined> => {
    const registry = await registries.resolve(pkg)
    if (!registry.hasToken) {
      const summary = `There is no npm token to deprecate ${label} with${npm.hasOidc ? ', and trusted publishing cannot do that' : ''}.`
      fail('npm_auth_not_setup', summary, 'Run npm login or set NPM_TOKEN, then run this again.', { name: pkg.name })
    }
    if (state === 'hidden') {
      const fix = 'A new version is scanned for 5 to 15 minutes, at times an hour. Run this again then.'
      const summary = `The registry does not show ${label}, so it cannot be deprecated yet.`
      fail('not_visible_yet', summary, fix, { name: pkg.name })
    }
    const isStored = async (): Promise<boolean> => isDone(await registries.readMetadata(pkg))
    return writeWithRetries(context, () => deprecateVersions(npm, registry, [version], message), isStored)
  }
  return [{ description: `Deprecate ${label}`, apply, yankMark: 'deprecation' }]
}

export async function planPublishedYank(
  overview: ReleaseOverview,
  versions: InspectedVersion[],
  isWholeTag: boolean,
  userMessage: string | undefined,
): Promise<PlannedWrite[]> {
  const first = versions.find(({ metadata }) => metadata) ?? versions[0]
  if (!first) return []
  const graph = new CommitGraph(await readAncestry(overview.services.git, first.tag.commit))
  const findSuccessor = createSuccessorFinder(overview, first, graph)
  const message = userMessage || 'This version was yanked. Please use another.'
  const nextLatest = await findSuccessor('latest')
  const yankedName = isWholeTag && versions.length > 1 ? first.tag.name : first.label
  const notice = { yankedName, message, isUserMessage: !!userMessage, nextLatest, isWholeTag }
  const onPage = await planYankNotice(overview, first, notice).catch((error: unknown) => [
    { description: `Mark the release page of ${first.tag.name} as yanked`, apply: () => Promise.reject(error) },
  ])
  const distTags = await mapConcurrently(versions, 4, (inspected) =>
    planDistTagsAfterYank(
      overview,
      inspected,
      inspected === first ? findSuccessor : createSuccessorFinder(overview, inspected, graph),
    ),
  )
  return [
    ...versions.flatMap((inspected) => planYankDeprecation(overview, inspected, message, !!userMessage)),
    ...distTags.flat(),
    ...(isWholeTag ? await planGitTagsAfterYank(overview, first, findSuccessor) : []),
    ...onPage,
  ]
}
