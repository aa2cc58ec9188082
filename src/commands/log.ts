import { isUtf8 } from 'node:buffer'
import { basename, relative, resolve } from 'node:path'
import { type Checkout, isMonorepo } from '../connect/checkout.ts'
import { type Context, runInNewContext, warn } from '../context/context.ts'
import { findForge } from '../forge/find.ts'
import { readHistory } from '../gather/history.ts'
import { type LocalFacts, readLocalFacts } from '../gather/local-facts.ts'
import { addRemoteStatesIfReachable } from '../gather/remote-states.ts'
import { readTagDates } from '../git/tags.ts'
import { buildPastStableNotes, buildStableNotes } from '../notes/build-notes.ts'
import { type ChangelogContent, updateChangelog } from '../notes/changelog.ts'
import { type NotesRenderOptions, type ReleaseNotes, renderNotesMarkdown } from '../notes/markdown.ts'
import { warnOfUnpublishedStables } from '../plan/checks/unpublished-stables.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { formatVersionTag } from '../plan/history/package-history.ts'
import { isProductMember, mergeProductHistory } from '../plan/history/product.ts'
import { proposeStables } from '../plan/versions/next-stable.ts'
import { formatIsoDate } from '../primitives/text.ts'
import { createOkDocument } from '../problems/documents.ts'
import { createProblem, fail } from '../problems/problem.ts'
import { listSelectedPackages, type Package } from '../project/project.ts'
import type { Exception } from '../public/documents.ts'
import type { LogOptions } from '../public/options.ts'
import type { Log, LogItem } from '../public/query-documents.ts'
import { readFileIfPresent, writeFileAndFolders } from '../system/files.ts'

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

    // Members that share one version tag (a product) have one log, under the first member's name.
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

/** dripip's version tags are annotated, so without such a last stable there is no need to ask the remote. */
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

/** Writing into a hand-written changelog is refused, since dripip would read its own lines back as new changes. */
function refuseHandWrittenChangelog({ repository }: Checkout, { history }: PlanningFacts, path: string): void {
  for (const { file } of history.pkgHistories.flatMap(({ changelog }) => changelog ?? [])) {
    if (resolve(repository.root, file) !== path) continue
    const fix = 'Write another file, or move the released lines under their version yourself.'
    fail('invalid_usage', `${file} is kept by hand and decides the version, so --write leaves it alone.`, fix)
  }
}

function writeChangelog(
  context: Context,
  path: string,
  changelog: ChangelogContent,
  style: NotesRenderOptions,
): boolean {
  const bytes = readFileIfPresent(path) ?? Buffer.alloc(0)
  if (!isUtf8(bytes) || bytes.includes(0))
    fail('file_error', `${path} is not UTF-8 text.`, 'Save it as UTF-8, then run this again.')
  const { text, wasOutside } = updateChangelog(bytes.toString(), changelog, style, /^readme\b/i.test(basename(path)))
  if (wasOutside) {
    const summary = `${basename(path)} was edited outside the @CUSTOM pairs under Unreleased. That text is kept, folded.`
    warn(context, createProblem('notes_edited', summary))
  }
  if (text === bytes.toString()) return false
  writeFileAndFolders(path, text)
  return true
}
