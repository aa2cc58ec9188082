import { isMonorepo } from '../connect/open-checkout.ts'
import { openFullCheckoutForWriting } from '../connect/services.ts'
import { type Context, runWithProgress } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { UNKNOWN_FORGE_MESSAGE } from '../forge/detect-forge-from-remote.ts'
import { tryReadStagedDraftPages } from '../gather/fetch-staged-draft-pages.ts'
import { readReleaseOverview } from '../gather/release-overview.ts'
import { resolveVersionArgument } from '../gather/resolve-version-argument.ts'
import { readTagDates } from '../git/read-and-write-tags.ts'
import { renderNotesWithoutMarkers } from '../notes/render-markdown.ts'
import { formatPackageSpec } from '../plan/state/version-state.ts'
import { listPackagesCommandMayRelease, mergeReleaseWithPackagesSharingTag } from '../plan/versions/plan-releases.ts'
import { capitalise, formatIsoDate } from '../primitives/text.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { fail } from '../problems/problem.ts'
import type { Package } from '../project/read-project.ts'
import type { LogOptions } from '../public/library-option-types.ts'
import type { Log } from '../public/query-documents.ts'
import { planReleaseAtTag } from '../release/finish-earlier-releases.ts'
import { ReleasePages } from '../release/steps/announce/find-and-render-pages.ts'
import { rewriteStablePage } from '../release/steps/announce/post-stable-page.ts'

export async function repostNotesOfNamedStable(context: Context, options: LogOptions, version: string): Promise<Log> {
  if (options.all || options.write || options.next)
    fail('invalid_usage', '--post does not go with --all, --next or --write.', 'Run them one at a time.')
  const services = await openFullCheckoutForWriting(context, options)
  const { forge, project, git } = services
  if (!forge) {
    const summary = `${capitalise(UNKNOWN_FORGE_MESSAGE.summary)}, so there is no release page to write.`
    fail('notes_not_posted', summary, UNKNOWN_FORGE_MESSAGE.fix)
  }
  if (!(await forge.token()))
    fail('github_auth_not_setup', `There is no ${forge.name} token.`, `${forge.advice.token}.`)
  // A registry failure is ignored, since the registry only tells whether the earlier stables were published.
  const metadata = services.registries.readAllMetadata(listPackagesCommandMayRelease(project)).catch(() => new Map())
  const overview = await readReleaseOverview(services, metadata, tryReadStagedDraftPages(forge))
  const { tag, packages } = resolveVersionArgument(project, overview.snapshot.tagsOf, version)

  const branch = overview.evidence.open.get(formatPackageSpec(packages[0] as Package, tag.version))?.record?.branch
  const { run, releases = [] } =
    tag.version.prerelease.length > 0 ? {} : await planReleaseAtTag({ ...overview, options: {} }, tag, branch, true)
  const planned = releases.find(({ gitTag }) => gitTag === tag.name)
  if (!run || !planned) {
    const fix = 'Previews share one release page, which the next one writes anew.'
    fail('invalid_usage', `${tag.name} is no stable of this project.`, fix)
  }
  const pages = new ReleasePages(run, forge)
  const release = mergeReleaseWithPackagesSharingTag(run.facts.history, planned)
  const write = () => runWithRetries(context, () => rewriteStablePage(pages, release))
  const { url, notes } = await runWithProgress(context, `Post the notes of ${tag.name} on ${forge.name}`, write)
  const item = {
    name: release.pkg.name,
    version: release.version,
    date: formatIsoDate((await readTagDates(git)).get(tag.name) ?? context.now()),
    sections: notes.sections,
    notes: renderNotesWithoutMarkers(notes, await pages.loadNotesStyle(release)),
  }
  return createOkDocument(context, 'log', { isMonorepo: isMonorepo(services), releases: [item], files: [], url })
}
