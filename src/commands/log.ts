import { relative, resolve } from 'node:path'
import { type Checkout, isMonorepo } from '../connect/checkout.ts'
import { runInNewContext, warn } from '../context/context.ts'
import { findForge } from '../forge/find.ts'
import { readHistory } from '../gather/history.ts'
import { type LocalFacts, readLocalFacts } from '../gather/local-facts.ts'
import { addRemoteStatesIfReachable } from '../gather/remote-states-if-reachable.ts'
import { readTagDates } from '../git/tags.ts'
import { buildPastStableNotes, buildStableNotes } from '../notes/build-notes.ts'
import { type NotesRenderOptions, type ReleaseNotes, renderNotesMarkdown } from '../notes/markdown.ts'
import type { ChangelogContent } from '../notes/update-changelog.ts'
import { warnOfUnpublishedStables } from '../plan/checks/unpublished-stables.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { formatVersionTag } from '../plan/history/package-history.ts'
import { isProductMember, mergeProductHistory } from '../plan/history/packages-sharing-a-tag.ts'
import { proposeStables } from '../plan/versions/next-stable.ts'
import { formatIsoDate } from '../primitives/text.ts'
import { createOkDocument } from '../problems/command-results.ts'
import { listSelectedPackages, type Package } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { LogOptions } from '../public/options.ts'
import type { Log, LogItem } from '../public/query-documents.ts'
import { refuseHandWrittenChangelog, writeChangelog } from './log-write.ts'

export function log(options: LogOptions): Promise<Log | Exception> {
  return runInNewContext(options, async (context) => {
    if (options.post !== undefined)
      return (await import('./log-post.ts')).postReleaseNotes(context, options, options.post)
    const local = await readLocalFacts(context, options)
    const { checkout, facts, pkgHistories } = hasAnnotatedLastStable(local)
      ? await addRemoteStatesIfReachable(local)
      : local
    warn(context, ...warnOfUnpublishedStables(facts, listSelectedPackages(checkout.project)))
    const [remote, getPastStables] = await Promise.all([
      checkout.remoteAddress(),
      options.all || options.write ? readPastStableNotes(checkout, facts) : undefined,
    ])
    const style: NotesRenderOptions = { links: (await findForge(context, remote?.url))?.links }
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
      const unreleased = buildStableNotes(mergeProductHistory(facts.history, pkgHistory), updates, to)
      const stables = getPastStables?.(pkg) ?? []
      const add = (notes: ReleaseNotes, version: string | undefined, date: string | null): void =>
        void releases.push({
          name: pkg.name,
          version: version ?? null,
          date,
          sections: notes.sections,
          notes: renderNotesMarkdown(notes, style),
        })
      if (unreleased.sections.length > 0) add(unreleased, upcoming?.version, null)
      for (const { notes, version, date } of options.all ? stables : []) add(notes, version.version, date)
      if (!options.write) continue
      const changelogDir = isProductMember(pkg) && !pkg.namespace ? checkout.project.root.dir : pkg.dir
      const path = resolve(isMonorepo(checkout) && !checkout.project.chosen ? changelogDir : context.cwd, options.write)
      refuseHandWrittenChangelog(checkout, facts, path)
      const content = { unreleased, stables, ...(options.next && { next: next?.version ?? 'Unreleased' }) }
      files.push({ path: relative(context.cwd, path), changed: writeChangelog(context, path, content, style) })
    }
    return createOkDocument(context, 'log', { isMonorepo: isMonorepo(checkout), releases, files })
  })
}

/** dripip's tags are annotated. If no last stable's tag is, `log` need not ask the remote for unfinished releases. */
function hasAnnotatedLastStable({ checkout, pkgHistories }: LocalFacts): boolean {
  return pkgHistories.some(
    ({ lastStable }) => lastStable && checkout.localTags.get(lastStable.name)?.object !== lastStable.commit,
  )
}

async function readPastStableNotes(
  checkout: Checkout,
  facts: PlanningFacts,
): Promise<(pkg: Package) => ChangelogContent['stables']> {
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
