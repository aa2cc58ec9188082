import type { ReleaseDocument, ReleaseItem, StepStatus, TarballSize } from '../../index.ts'
import { formatNpmInstallCommand, formatOtherInstallCommands } from '../../notes/install-from-git.ts'
import { formatInstallCommand } from '../../npm/install-command.ts'
import type { ReleaseReason } from '../../plan/versions/reasons.ts'
import { formatCount, formatShortList, quoteForShell } from '../../primitives/text.ts'
import { isChannelName } from '../../public/channel-name.ts'
import type { AnyOptions } from '../../public/option-table.ts'
import { getViewDetails } from '../../release/report/view-details.ts'
import type { Painter } from '../terminal.ts'
import { STEP_LABELS, showProblem } from './problems.ts'
import { formatTable, joinParagraphs } from './table.ts'
import { showTarballSize } from './tarball.ts'

const MAX_PACKAGES_TO_NAME = 3
export const DRY_RUN_NOTICE = 'This was a dry run, and nothing was changed.'

type ReleaseData<Type> = Extract<ReleaseDocument, { type: Type }>['data']

export function showRelease(document: ReleaseDocument, paint: Painter, given: AnyOptions): string {
  if (document.type === 'dry_run') return showDryRun(document.data, paint, given)
  if (document.type === 'did_stage') return showStagedReleases(document.data.releases, paint)
  if (document.type === 'did_publish') return showPublishedReleases(document.data.releases, paint)
  if (document.type === 'did_pack') return showPackedReleases(document.data, paint)
  const reasons = document.data.reasons.map((reason) => showProblem(reason, 'stop', paint))
  return ['Nothing was released.', ...reasons].join('\n')
}

type VersionRow = Pick<ReleaseItem, 'name' | 'previousVersion' | 'version'> & ReleaseReason

/** A package that is released only because it shares its version with a group is counted, and not listed. */
export function showVersionTable(releases: readonly VersionRow[], paint: Painter): string[] {
  const leaders = new Map(releases.map((row) => [`${row.name}@${row.version}`, row]))
  const findLeader = (row: VersionRow): VersionRow | undefined => {
    const name = row.groupLeader ?? getViewDetails(row).groupLeader
    return name ? leaders.get(`${name}@${row.version}`) : undefined
  }
  const followers = new Map<VersionRow, number>()
  for (const leader of releases.flatMap((row) => findLeader(row) ?? []))
    followers.set(leader, (followers.get(leader) ?? 0) + 1)
  const shown = [...followers.keys(), ...releases.filter((row) => !followers.has(row) && !findLeader(row))]
  const [heading = '', ...lines] = formatTable([
    ['Package', 'Old', 'New', 'Why'].map(paint.dim),
    ...shown.map(({ name, previousVersion, version, why }) => [
      name,
      previousVersion ?? '-',
      paint.bold(version),
      paint.plain(why),
    ]),
  ])
  const counted = shown.map((row) => (followers.has(row) ? [`    and ${followers.get(row)} more in its group`] : []))
  return [heading, ...lines.flatMap((line, index) => [line, ...(counted[index] ?? [])])]
}

function hasUploadStep({ steps }: ReleaseItem): boolean {
  return steps.some(({ step, status }) => step === 'publish' && status !== 'skipped')
}

const goesToNpm = (item: ReleaseItem): boolean => hasUploadStep(item) && item.registry !== null
const goesToGit = (item: ReleaseItem): boolean => hasUploadStep(item) && item.registry === null

function showHeadline(verb: string, releases: readonly ReleaseItem[], paint: Painter, preposition = 'on'): string {
  const [only] = releases.length === 1 ? releases : []
  const what = only ? paint.bold(`${only.name}@${only.version}`) : formatCount(releases.length, 'package')
  const distTags = [...new Set(releases.filter(goesToNpm).map(({ distTag }) => distTag))]
  return `${verb} ${what}${distTags.length > 0 ? ` ${preposition} ${distTags.join(', ')}` : ''}`
}

/** Shows how much is uploaded to each registry, and which packages go to no registry. */
function showDestinations(releases: readonly ReleaseItem[]): string[] {
  const registries = [...new Set(releases.flatMap(({ registry }) => registry ?? []))]
  const uploads = registries.map((url) => {
    const tarballs = releases.flatMap(({ registry, tarball }) => (registry === url && tarball) || [])
    const sum = (key: keyof TarballSize): number => tarballs.reduce((total, tarball) => total + tarball[key], 0)
    return `  ${tarballs.length > 0 ? `${showTarballSize({ files: sum('files'), size: sum('size') })}, for` : 'For'} the registry ${url}`
  })
  const inGit = releases.some(goesToGit) ? ['  It is kept in git, and nothing goes to npm.'] : []
  const tagged = releases.filter(({ isPrivate, gitTag }) => isPrivate && gitTag)
  const showTagOnly = (lacksManifest: boolean, one: string, many: string): string[] => {
    const names = tagged.flatMap((item) => (!!getViewDetails(item).hasNoPackageJson === lacksManifest ? item.name : []))
    const why = names.length > 1 ? `${many}, so they get` : `${one}, so it gets`
    return names.length > 0 ? [`  ${formatShortList(names)} ${why} tags and notes alone.`] : []
  }
  const tagOnly = [
    ...showTagOnly(false, 'is private', 'are private'),
    ...showTagOnly(true, 'has no package.json', 'have no package.json'),
  ]
  return [...uploads, ...inGit, ...tagOnly]
}

export function showPublishedReleases(releases: readonly ReleaseItem[], paint: Painter): string {
  const installable = releases.filter(goesToNpm)
  const urls = [...new Set(releases.flatMap(({ url }) => url ?? []))]
  const link = urls.length > 1 ? urls[0]?.replace(/\/tag\/.*/, '') : urls[0]
  return joinParagraphs(
    [`${paint.green('✔')} ${showHeadline('Released', releases, paint)}`, ...showDestinations(releases)],
    releases.length > 1 ? showVersionTable(releases, paint) : [],
    showTarballUrls(releases, paint),
    [
      ...showGitInstallCommands(releases, paint, !!link),
      ...(installable.length > 0 ? [`  ${formatInstallCommand(choosePackagesToInstall(installable))}`] : []),
      ...(link ? [`  ${paint.cyan(link)}`] : []),
    ],
    showPromoteCommands(releases),
  )
}

/** A stable that was released with --channel becomes `latest` only through `dripip promote`. */
function showPromoteCommands(releases: readonly ReleaseItem[]): string[] {
  const held = releases.filter(({ version, distTag }) => !version.includes('-') && isChannelName(distTag))
  const commands = [...new Set(held.map(({ gitTag }) => `dripip promote ${quoteForShell(gitTag ?? '')}`))]
  if (commands.length > MAX_PACKAGES_TO_NAME) return [`  To make each the latest, name its tag:  ${commands[0]}`]
  return commands.map((command) => `  To make it the latest:  ${command}`)
}

/** With many packages the install command names only one, so each tarball's URL is listed. */
function showTarballUrls(releases: readonly ReleaseItem[], paint: Painter): string[] {
  const urls = releases.flatMap(({ tarballUrl }) => tarballUrl ?? [])
  return urls.length > MAX_PACKAGES_TO_NAME ? urls.map((url) => `  ${paint.dim(url)}`) : []
}

/** With `hasLink`, the commands for other package managers are left to the release page or pull request comment. */
function showGitInstallCommands(releases: readonly ReleaseItem[], paint: Painter, hasLink: boolean): string[] {
  const all = releases.flatMap((item) => getViewDetails(item).build ?? [])
  // This run may also have finished an older release of a package. The Map keeps only each package's newest build.
  const builds = choosePackagesToInstall([...new Map(all.map((build) => [build.name, build])).values()])
  if (builds.length === 0) return []
  const others = Object.entries(formatOtherInstallCommands(builds)).flatMap(([manager, lines]) => [
    `  With ${manager}:`,
    ...lines.map((line) => `    ${line}`),
  ])
  return [
    `  ${formatNpmInstallCommand(builds)}`,
    ...(hasLink ? ['  The commands for npm 12, pnpm, Yarn and Bun are at:'] : others).map(paint.dim),
  ]
}

/** Of many packages, the last is chosen. Dependencies come first, so it is the likeliest to install the others. */
function choosePackagesToInstall<T>(packages: readonly T[]): readonly T[] {
  return packages.length > MAX_PACKAGES_TO_NAME ? packages.slice(-1) : packages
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
  // `dripip approve` takes only versions that have a git tag.
  const command = first?.gitTag ? 'dripip approve' : `npm stage list ${first?.name}, then npm stage approve <id>`
  return joinParagraphs(
    [`${paint.yellow('◷')} ${showHeadline('Staged', staged, paint, 'for')}`, ...showDestinations(staged)],
    staged.length > 1 ? showVersionTable(staged, paint) : [],
    [
      ...(out.length > 0 ? [`  On the registry already: ${listLabels(out)}`] : []),
      ...(held.length > 0 ? [`  Held back until then: ${listLabels(held)}`] : []),
      '  Nobody can install a staged version until a maintainer approves it.',
      `  Do that on the registry's website, or with:  ${command}`,
      ...(first?.url ? [`  The notes wait as a draft: ${paint.cyan(first.url)}`] : []),
    ],
  )
}

function showPackedReleases({ releases, folder }: ReleaseData<'did_pack'>, paint: Painter): string {
  return joinParagraphs(
    [`${paint.green('✔')} ${showHeadline('Packed', releases, paint)}`, ...showDestinations(releases)],
    releases.length > 1 ? showVersionTable(releases, paint) : [],
    [`  Nothing is published yet. In a checkout of this commit:  dripip deliver ${quoteForShell(folder)}`],
  )
}

function showDryRun({ releases, report }: ReleaseData<'dry_run'>, paint: Painter, { pack, stage }: AnyOptions): string {
  const onlyPacks = pack !== undefined
  const [only] = releases.length === 1 ? releases : []
  const bump = only?.bumpType ? `${only.bumpType} from ${only.previousVersion ?? '0.0.0'}: ` : ''
  const failed = report.errors.length > 0 ? ` A real run would fail ${formatCount(report.errors.length, 'check')}.` : ''
  return joinParagraphs(
    releases.length > 0
      ? [
          showHeadline(onlyPacks ? 'Would pack' : stage ? 'Would stage' : 'Would release', releases, paint),
          ...(only ? [`  ${bump}${paint.plain(only.why)}`] : []),
          ...showDestinations(releases),
        ]
      : ['Would release nothing.'],
    releases.length > 1 ? showVersionTable(releases, paint) : [],
    report.stops.map((stop) => showProblem(stop, 'stop', paint)),
    [
      ...report.passes.map(({ summary }) => `${paint.green('✔')} ${paint.plain(summary)}`),
      ...report.errors.map((error) => showProblem(error, 'failure', paint)),
    ],
    showPlannedSteps(releases, paint, stage ? 'stage on' : 'upload to').slice(0, onlyPacks ? 1 : undefined),
    [DRY_RUN_NOTICE + failed],
  )
}

function showPlannedSteps(releases: readonly ReleaseItem[], paint: Painter, upload: string): string[] {
  const [first] = releases
  if (!first) return []
  const isOne = releases.length === 1
  const tasks = {
    pack: 'stamp the version, build, make the tarball and check it',
    claim: isOne ? `push the tag ${first.gitTag}` : 'push the version tags, all at once',
    publish: releases.some(goesToGit)
      ? 'keep the tarballs in git, under refs/dripip/builds/'
      : isOne
        ? `${upload} npm on ${first.distTag}`
        : `${upload} npm, dependencies first`,
    point: first.gitTag
      ? `move ${releases.some(goesToNpm) ? 'the dist-tags and ' : ''}the git tags that follow releases`
      : 'check the dist-tag',
    announce: first.gitTag ? 'post the release notes' : 'comment on the pull request',
  }
  const rows = first.steps.map(({ step }, index) => {
    const statuses = releases.map(({ steps }) => steps[index]?.status)
    const state = statuses.includes('staged')
      ? 'staged, and waits for approval'
      : statuses.includes('already_done')
        ? 'already done'
        : 'skipped'
    return [`${index + 1}. ${STEP_LABELS[step]}`, statuses.includes('pending') ? tasks[step] : paint.dim(state)]
  })
  return formatTable(rows)
}
