import type { DidPack, ReleaseDocument, ReleaseItem, StepStatus } from '../../index.ts'
import { formatInstallCommand } from '../../npm/format-install-command.ts'
import { formatShortList, quoteForShell } from '../../primitives/text.ts'
import { isAllowedChannelName } from '../../public/allowed-channel-names.ts'
import type { AnyOptions } from '../../public/flag-and-option-definitions.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { joinParagraphs } from './columns-and-paragraphs.ts'
import { showDryRun } from './dry-run-text.ts'
import { showProblem } from './errors-and-warnings.ts'
import {
  choosePackagesForInstallExample,
  MAX_PACKAGES_IN_SUGGESTED_COMMANDS,
  showGitInstallCommands,
  showTarballUrlsIfMany,
} from './install-hints-after-release.ts'
import { showOldAndNewVersions } from './old-and-new-versions-table.ts'
import { isPublishedToNpm, showPublishDestinations, showReleaseHeadline } from './release-headline-and-destinations.ts'

export function showReleaseCommandResult(document: ReleaseDocument, paint: Painter, given: AnyOptions): string {
  if (document.type === 'dry_run') return showDryRun(document.data, paint, given)
  if (document.type === 'did_stage') return showStagedReleases(document.data.releases, paint)
  if (document.type === 'did_publish') return showPublishedReleases(document.data.releases, paint)
  if (document.type === 'did_pack') return showPackedReleases(document.data, paint)
  const reasons = document.data.reasons.map((reason) => showProblem(reason, 'stop', paint))
  return ['Nothing was released.', ...reasons].join('\n')
}

export function showPublishedReleases(releases: readonly ReleaseItem[], paint: Painter): string {
  const installable = releases.filter(isPublishedToNpm)
  const urls = [...new Set(releases.flatMap(({ url }) => url ?? []))]
  const link = urls.length > 1 ? urls[0]?.replace(/\/tag\/.*/, '') : urls[0]
  return joinParagraphs(
    [`${paint.green('✔')} ${showReleaseHeadline('Released', releases, paint)}`, ...showPublishDestinations(releases)],
    releases.length > 1 ? showOldAndNewVersions(releases, paint) : [],
    showTarballUrlsIfMany(releases, paint),
    [
      ...showGitInstallCommands(releases, paint, !!link),
      ...(installable.length > 0 ? [`  ${formatInstallCommand(choosePackagesForInstallExample(installable))}`] : []),
      ...(link ? [`  ${paint.cyan(link)}`] : []),
    ],
    showPromoteCommands(releases),
  )
}

/** Suggests `dripip promote` for a stable released on a dist-tag such as `beta`, since only that makes it `latest`. */
function showPromoteCommands(releases: readonly ReleaseItem[]): string[] {
  const held = releases.filter(({ version, distTag }) => !version.includes('-') && isAllowedChannelName(distTag))
  const commands = [...new Set(held.map(({ gitTag }) => `dripip promote ${quoteForShell(gitTag ?? '')}`))]
  if (commands.length > MAX_PACKAGES_IN_SUGGESTED_COMMANDS)
    return [`  To make each the latest, name its tag:  ${commands[0]}`]
  return commands.map((command) => `  To make it the latest:  ${command}`)
}

function showStagedReleases(releases: readonly ReleaseItem[], paint: Painter): string {
  const filterByUploadStatus = (...statuses: StepStatus[]): ReleaseItem[] =>
    releases.filter(({ steps }) => steps.some(({ step, status }) => step === 'publish' && statuses.includes(status)))
  const listLabels = (items: ReleaseItem[]): string =>
    formatShortList(items.map(({ name, version }) => `${name}@${version}`))
  const staged = filterByUploadStatus('staged')
  const held = filterByUploadStatus('held_back')
  const out = filterByUploadStatus('done', 'already_done')
  const [first] = staged
  // `dripip approve` takes only versions that have a git tag, so for the others we suggest npm's own commands.
  const command = first?.gitTag ? 'dripip approve' : `npm stage list ${first?.name}, then npm stage approve <id>`
  return joinParagraphs(
    [`${paint.yellow('◷')} ${showReleaseHeadline('Staged', staged, paint, 'for')}`, ...showPublishDestinations(staged)],
    staged.length > 1 ? showOldAndNewVersions(staged, paint) : [],
    [
      ...(out.length > 0 ? [`  On the registry already: ${listLabels(out)}`] : []),
      ...(held.length > 0 ? [`  Held back until then: ${listLabels(held)}`] : []),
      '  Nobody can install a staged version until a maintainer approves it.',
      `  Do that on the registry's website, or with:  ${command}`,
      ...(first?.url ? [`  The notes wait as a draft: ${paint.cyan(first.url)}`] : []),
    ],
  )
}

function showPackedReleases({ releases, folder }: DidPack['data'], paint: Painter): string {
  return joinParagraphs(
    [`${paint.green('✔')} ${showReleaseHeadline('Packed', releases, paint)}`, ...showPublishDestinations(releases)],
    releases.length > 1 ? showOldAndNewVersions(releases, paint) : [],
    [`  Nothing is published yet. In a checkout of this commit:  dripip deliver ${quoteForShell(folder)}`],
  )
}
