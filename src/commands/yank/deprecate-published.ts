// A published version keeps its version tag when yanked. It is deprecated, and tags such as `latest` move off it.

import { retryWriteUnlessStored } from '../../context/timeouts-and-retries.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { readShasWithParents } from '../../git/read-commits-and-blobs.ts'
import { deprecateVersions } from '../../npm/deprecate.ts'
import { CommitGraph } from '../../plan/history/commit-graph.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { fail } from '../../problems/problem.ts'
import type { InspectedVersion } from '../version-state-for-yank-and-promote.ts'
import type { YankOrPromoteAction } from '../yank-or-promote-action.ts'
import { planYankNotice } from './mark-release-page.ts'
import {
  createReplacementVersionFinder,
  planDistTagsAfterYank,
  planGitTagsAfterYank,
} from './move-pointers-off-version.ts'

/** An existing deprecation message is replaced only if the user passed --message. */
function planYankDeprecation(
  { services }: ReleaseOverview,
  inspected: InspectedVersion,
  message: string,
  isUserMessage: boolean,
): YankOrPromoteAction[] {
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
    return retryWriteUnlessStored(context, () => deprecateVersions(npm, registry, [version], message), isStored)
  }
  return [{ description: `Deprecate ${label}`, apply, yankMark: 'deprecation' }]
}

export async function planYankOfPublishedVersions(
  overview: ReleaseOverview,
  versions: InspectedVersion[],
  isWholeTag: boolean,
  userMessage: string | undefined,
): Promise<YankOrPromoteAction[]> {
  const first = versions.find(({ metadata }) => metadata) ?? versions[0]
  if (!first) return []
  const graph = new CommitGraph(await readShasWithParents(overview.services.git, first.tag.commit))
  const findSuccessor = createReplacementVersionFinder(overview, first, graph)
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
      inspected === first ? findSuccessor : createReplacementVersionFinder(overview, inspected, graph),
    ),
  )
  return [
    ...versions.flatMap((inspected) => planYankDeprecation(overview, inspected, message, !!userMessage)),
    ...distTags.flat(),
    ...(isWholeTag ? await planGitTagsAfterYank(overview, first, findSuccessor) : []),
    ...onPage,
  ]
}
