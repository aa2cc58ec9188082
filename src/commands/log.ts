import { relative, resolve } from 'node:path'
import { type Checkout, isMonorepo } from '../connect/open-checkout.ts'
import { runInNewContext, warn } from '../context/context.ts'
import { createForgeForRemote } from '../forge/detect-forge-from-remote.ts'
import { readHistory } from '../gather/assemble-project-history.ts'
import { type LocalFacts, readLocalFacts } from '../gather/local-facts.ts'
import { addPublishStatesIfOnline } from '../gather/publish-states-if-online.ts'
import { readTagDates } from '../git/read-and-write-tags.ts'
import type { NotesForChangelog } from '../notes/add-releases-to-changelog.ts'
import { buildPastStableNotes, buildStableNotes } from '../notes/choose-changes-to-list.ts'
import { type NotesRenderOptions, type ReleaseNotes, renderNotesWithoutMarkers } from '../notes/render-markdown.ts'
import { warnOfUnpublishedStables } from '../plan/checks/unpublished-stables.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { formatVersionTag } from '../plan/history/package-history.ts'
import { isProductMember, mergeHistoriesOfPackagesSharingTag } from '../plan/history/packages-sharing-a-tag.ts'
import { proposeStables } from '../plan/versions/next-stable.ts'
import { formatIsoDate } from '../primitives/text.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { listSelectedPackages, type Package } from '../project/read-project.ts'
import type { LogOptions } from '../public/library-option-types.ts'
import type { Log, LogItem } from '../public/query-documents.ts'
import type { Exception } from '../public/release-documents.ts'
import { refuseToOverwriteHandWrittenChangelog, writeChangelog } from './log-write-changelog-file.ts'

export function log(options: LogOptions): Promise<Log | Exception> {
  return runInNewContext(options, async (context) => {
    if (options.post !== undefined)
      return (await import('./log-post-to-release-page.ts')).repostNotesOfNamedStable(context, options, options.post)
    const local = await readLocalFacts(context, options)
    const { checkout, facts, pkgHistories } = hasLastStableWithAnnotatedTag(local)
      ? await addPublishStatesIfOnline(local)
      : local
    warn(context, ...warnOfUnpublishedStables(facts, listSelectedPackages(checkout.project)))
    const [remote, getPastStables] = await Promise.all([
      checkout.remoteAddress(),
      options.all || options.write ? readPastStableNotes(checkout, facts) : undefined,
    ])
    const style: NotesRenderOptions = { links: (await createForgeForRemote(context, remote?.url))?.links }
    const proposals = proposeStables(facts.history, { line: facts.target.line })
    const releases: LogItem[] = []
    const files: Log['data']['files'] = []

    // Packages that share one version tag have one log, under the first package's name.
    const products = new Map(pkgHistories.toReversed().map((one) => [one.pkg.product, one]))
    for (const pkgHistory of pkgHistories.filter((one) => products.get(one.pkg.product) === one)) {
      const { pkg } = pkgHistory
      const proposal = proposals.get(pkg.name)
      const updates = (proposal?.updates ?? []).filter(({ name }) => !pkg.product.includes(name))
      const upcoming = proposal?.version ?? (pkgHistory.sinceRelease && pkgHistory.lastStableVersion)
      const next = options.next ? upcoming : undefined
      // A changelog file links to HEAD and not to a sha, so that committing the file does not outdate it.
      const to = next ? formatVersionTag(pkgHistory, next.version) : options.write ? 'HEAD' : facts.history.head
      const unreleased = buildStableNotes(mergeHistoriesOfPackagesSharingTag(facts.history, pkgHistory), updates, to)
      const stables = getPastStables?.(pkg) ?? []
      const add = (notes: ReleaseNotes, version: string | undefined, date: string | null): void =>
        void releases.push({
          name: pkg.name,
          version: version ?? null,
          date,
          sections: notes.sections,
          notes: renderNotesWithoutMarkers(notes, style),
        })
      if (unreleased.sections.length > 0) add(unreleased, upcoming?.version, null)
      for (const { notes, version, date } of options.all ? stables : []) add(notes, version.version, date)
      if (!options.write) continue
      const changelogDir = isProductMember(pkg) && !pkg.namespace ? checkout.project.root.dir : pkg.dir
      const path = resolve(isMonorepo(checkout) && !checkout.project.chosen ? changelogDir : context.cwd, options.write)
      refuseToOverwriteHandWrittenChangelog(checkout, facts, path)
      const content = { unreleased, stables, ...(options.next && { next: next?.version ?? 'Unreleased' }) }
      files.push({ path: relative(context.cwd, path), changed: writeChangelog(context, path, content, style) })
    }
    return createOkDocument(context, 'log', { isMonorepo: isMonorepo(checkout), releases, files })
  })
}

/** dripip's tags are annotated. If no last stable's tag is, `log` need not ask the remote for unfinished releases. */
function hasLastStableWithAnnotatedTag({ checkout, pkgHistories }: LocalFacts): boolean {
  return pkgHistories.some(
    ({ lastStable }) => lastStable && checkout.localTags.get(lastStable.name)?.object !== lastStable.commit,
  )
}

async function readPastStableNotes(
  checkout: Checkout,
  facts: PlanningFacts,
): Promise<(pkg: Package) => NotesForChangelog['stables']> {
  const [history, dates] = await Promise.all([
    readHistory(checkout, facts.history.tags, 'beginning', { evidence: facts }),
    readTagDates(checkout.git),
  ])
  return (pkg) =>
    buildPastStableNotes(history, pkg).map(({ tag, notes }) => ({
      version: tag.version,
      date: formatIsoDate(dates.get(tag.name) ?? checkout.context.now()),
      notes,
    }))
}
