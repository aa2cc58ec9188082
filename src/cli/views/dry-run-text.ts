import type { DryRun } from '../../index.ts'
import { formatCount } from '../../primitives/text.ts'
import type { AnyOptions } from '../../public/flag-and-option-definitions.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { joinParagraphs } from './columns-and-paragraphs.ts'
import { showProblem } from './errors-and-warnings.ts'
import { showOldAndNewVersions } from './old-and-new-versions-table.ts'
import { showPlannedSteps } from './planned-and-unfinished-steps.ts'
import { showPublishDestinations, showReleaseHeadline } from './release-headline-and-destinations.ts'

export const DRY_RUN_NOTICE = 'This was a dry run, and nothing was changed.'

export function showDryRun({ releases, report }: DryRun['data'], paint: Painter, { pack, stage }: AnyOptions): string {
  const onlyPacks = pack !== undefined
  const [only] = releases.length === 1 ? releases : []
  const bump = only?.bumpType ? `${only.bumpType} from ${only.previousVersion ?? '0.0.0'}: ` : ''
  const failed = report.errors.length > 0 ? ` A real run would fail ${formatCount(report.errors.length, 'check')}.` : ''
  return joinParagraphs(
    releases.length > 0
      ? [
          showReleaseHeadline(onlyPacks ? 'Would pack' : stage ? 'Would stage' : 'Would release', releases, paint),
          ...(only ? [`  ${bump}${paint.plain(only.why)}`] : []),
          ...showPublishDestinations(releases),
        ]
      : ['Would release nothing.'],
    releases.length > 1 ? showOldAndNewVersions(releases, paint) : [],
    report.stops.map((stop) => showProblem(stop, 'stop', paint)),
    [
      ...report.passes.map(({ summary }) => `${paint.green('✔')} ${paint.plain(summary)}`),
      ...report.errors.map((error) => showProblem(error, 'failure', paint)),
    ],
    showPlannedSteps(releases, paint, stage ? 'stage on' : 'upload to').slice(0, onlyPacks ? 1 : undefined),
    [DRY_RUN_NOTICE + failed],
  )
}
