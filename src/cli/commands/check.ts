import * as dripip from '../../index.ts'
import { formatCount, shortenSha, truncate } from '../../primitives/text.ts'
import { defineCommand } from '../define-command.ts'
import { formatTable, joinParagraphs } from '../views/columns-and-paragraphs.ts'
import { COMMIT_EFFECT_LABELS } from '../views/commit-list.ts'
import { showTarballDifference, showTarballSize } from '../views/tarball-size-and-difference.ts'

const MAX_LISTED_LINES = 20

export const checkCommand = defineCommand({
  name: 'check',
  summary: 'Check the commit messages, the tarball and the API',
  examples: {
    'Check before you merge': 'dripip check',
    "Check a pull request's title": 'dripip check --title "fix: retry once"',
  },
  manualPage: 'check',
  run: dripip.check,
  show({ data: { messages, tarballs, apis } }, paint) {
    const tick = (text: string): string => `${paint.green('✔')} ${text}`
    const limitRows = (lines: string[]): string[] => [
      ...lines.slice(0, MAX_LISTED_LINES),
      ...(lines.length > MAX_LISTED_LINES ? [`  and ${lines.length - MAX_LISTED_LINES} more`] : []),
    ]
    const rows = messages.map(({ sha, subject, effect }) => [
      paint.dim(shortenSha(sha ?? '')),
      truncate(paint.plain(subject), 72),
      COMMIT_EFFECT_LABELS[effect],
    ])
    const headline =
      messages[0]?.sha === null
        ? 'The title would release:'
        : `${formatCount(messages.length, 'commit')} since the last stable${messages.length > 0 ? ' would release:' : '.'}`
    const verdicts = apis.map(({ name, baseline, findings }) => [
      tick(
        findings.length > 0
          ? `${name} has breaking changes since ${baseline}, and they are declared:`
          : `No breaking change was found in ${name} since ${baseline}.`,
      ),
      ...limitRows(findings.map((text) => `  ${paint.plain(text)}`)),
    ])
    const packed = tarballs.map(({ name, baseline, difference, ...size }) => {
      const packs = `${name} packs to ${showTarballSize(size)}.`
      if (!difference) return [tick(`${packs} It has no stable to compare with.`)]
      return [tick(`${packs} Since ${baseline}:`), ...showTarballDifference(difference, paint)]
    })
    return { text: joinParagraphs([tick(headline), ...limitRows(formatTable(rows))], ...packed, verdicts.flat()) }
  },
})
