import process from 'node:process'
import * as dripip from '../../index.ts'
import { formatCount, shortenSha } from '../../primitives/text.ts'
import { createPainter, type Painter } from '../colours-and-escaping.ts'
import { defineCommand } from '../define-command.ts'
import { askForLine } from '../prompt-for-line-or-otp.ts'
import { openStdoutOrStderr } from '../stdout-and-stderr.ts'
import { joinParagraphs } from '../views/columns-and-paragraphs.ts'
import { showPublishedReleases } from '../views/release-result.ts'
import { showTarballDifference, showTarballSize } from '../views/tarball-size-and-difference.ts'
import { wrapText } from '../wrap-to-terminal-width.ts'

function showStagedVersions(staged: readonly dripip.StagedVersion[], paint: Painter): string[][] {
  return staged.map(({ name, version, distTag, commit, hasRecord, baseline, difference, ...size }) => [
    `${paint.bold(`${name}@${version}`)} for ${paint.plain(distTag)}, from ${shortenSha(commit)}: ${showTarballSize(size)}`,
    hasRecord
      ? `  ${paint.green('✔')} It is the tarball that was staged from that commit.`
      : `  ${paint.yellow('⚠')} There is no record of its hash to check it against.`,
    ...(difference
      ? [`  Since ${baseline}:`, ...showTarballDifference(difference, paint).map((line) => `  ${line}`)]
      : ['  It has no stable to compare with.']),
  ])
}

async function showStagedAndAskToApprove(staged: dripip.StagedVersion[]): Promise<boolean> {
  const stderr = openStdoutOrStderr('stderr')
  const review = joinParagraphs(...showStagedVersions(staged, createPainter(stderr, process.env)))
  stderr.write(`\n${wrapText(review, stderr.terminal?.columns)}\n\n`)
  const what = staged.length > 1 ? `these ${formatCount(staged.length, 'version')}` : 'it'
  return /^y(es)?$/i.test((await askForLine(`Approve ${what}? That cannot be undone. (y/N) `))?.trim() ?? '')
}

export const approveCommand = defineCommand({
  name: 'approve',
  summary: 'Review the staged versions, and publish them',
  examples: { 'See what waits': 'dripip approve --dry-run', 'Review it, and publish': 'dripip approve' },
  manualPage: 'staging',
  run(given) {
    const { withTerminal } = given
    return dripip.approve({
      ...given,
      confirm: withTerminal && ((staged) => withTerminal(() => showStagedAndAskToApprove(staged))),
    })
  },
  show({ data: { staged, releases, dryRun } }, paint, { yes }) {
    if (staged.length + releases.length === 0) return { text: 'Nothing waits for approval.' }
    const unfinished = releases.map(({ name, version }) => `${name}@${version} is approved, and would be finished.`)
    const ending = dryRun
      ? [...unfinished, 'This was a dry run, and nothing was approved.']
      : [showPublishedReleases(releases, paint)]
    return { text: joinParagraphs(...(yes || dryRun ? showStagedVersions(staged, paint) : []), ending) }
  },
})
