import { isMonorepo } from '../connect/checkout.ts'
import { connectToWrite } from '../connect/services.ts'
import { type Context, showing } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import { NO_FORGE } from '../forge/find.ts'
import { findNamedVersion } from '../gather/named-version.ts'
import { readStanding } from '../gather/standing.ts'
import { readWaitingPagesIfAble } from '../gather/waiting-pages.ts'
import { readTagDates } from '../git/tags.ts'
import { renderMarkdown } from '../notes/markdown.ts'
import { specOf } from '../plan/state/state.ts'
import { asOnPage, packagesInScope } from '../plan/versions/releases.ts'
import { capitalised, isoDate } from '../primitives/text.ts'
import { ok } from '../problems/documents.ts'
import { fail } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import type { LogOptions } from '../public/options.ts'
import type { Log } from '../public/readings.ts'
import { planAtTag } from '../release/earlier-releases.ts'
import { ReleasePages } from '../release/steps/announce/pages.ts'
import { repostStable } from '../release/steps/announce/stable-page.ts'

export async function post(context: Context, options: LogOptions, version: string): Promise<Log> {
  if (options.all || options.write || options.next)
    fail('invalid_usage', '--post does not go with --all, --next or --write.', 'Run them one at a time.')
  const services = await connectToWrite(context, options)
  const { forge, project, git } = services
  if (!forge)
    fail('notes_not_posted', `${capitalised(NO_FORGE.summary)}, so there is no release page to write.`, NO_FORGE.fix)
  if (!(await forge.token()))
    fail('github_auth_not_setup', `There is no ${forge.name} token.`, `${forge.advice.token}.`)
  // A registry failure is ignored, since the registry only tells whether the earlier stables were published.
  const metadata = services.registries.metadataOfAll(packagesInScope(project)).catch(() => new Map())
  const overview = await readStanding(services, metadata, readWaitingPagesIfAble(forge))
  const { tag, packages } = findNamedVersion(project, overview.snapshot.tagsOf, version)

  const branch = overview.ledger.open.get(specOf(packages[0] as Package, tag.version))?.record?.branch
  const { run, releases = [] } =
    tag.version.prerelease.length > 0 ? {} : await planAtTag({ ...overview, options: {} }, tag, branch, true)
  const planned = releases.find(({ gitTag }) => gitTag === tag.name)
  if (!run || !planned)
    fail(
      'invalid_usage',
      `${tag.name} is no stable of this project.`,
      'Previews share one release page, which the next one writes anew.',
    )
  const [pages, release] = [new ReleasePages(run, forge), asOnPage(run.facts.history, planned)]
  const write = () => retrying(context, () => repostStable(pages, release))
  const { url, notes } = await showing(context, `Post the notes of ${tag.name} on ${forge.name}`, write)
  const item = {
    name: release.pkg.name,
    version: release.version,
    date: isoDate((await readTagDates(git)).get(tag.name) ?? context.now()),
    sections: notes.sections,
    notes: renderMarkdown(notes, await pages.styleOf(release)),
  }
  return ok(context, 'log', { isMonorepo: isMonorepo(services), releases: [item], files: [], url })
}
