import { shortSha } from '../../base/text.ts'
import * as dripip from '../../index.ts'
import { defineCommand } from '../command.ts'
import type { Paint } from '../terminal.ts'
import { paragraphs } from '../views/table.ts'

type LogItem = dripip.Log['data']['releases'][number]

export const log = defineCommand({
  name: 'log',
  summary: 'Print the notes of what is not yet stable',
  flags: ['markdown', 'all', 'write'],
  flagHelp: { all: 'Also print the notes of every stable' },
  run: dripip.log,
  show({ data: { releases, files, isMonorepo } }, paint, { markdown, all, write }) {
    if (write)
      return {
        text: files.map(({ path, changed }) => (changed ? `Wrote ${path}` : `${path} is up to date`)).join('\n'),
      }
    const titleOf = ({ name, version, date }: LogItem): string => {
      const release = date ? `${version} (${date})` : `Unreleased${version ? ` (${version})` : ''}`
      return isMonorepo ? `${name} ${release}` : release
    }
    if (markdown) {
      const blocks = releases.flatMap((release) => [all || isMonorepo ? `## ${titleOf(release)}` : '', release.notes])
      return { text: blocks.filter(Boolean).join('\n\n') }
    }
    const blocks = releases.flatMap((release) => [[paint.bold(titleOf(release))], ...showSections(release, paint)])
    return { text: paragraphs(...blocks) || 'There are no notes since the last stable.' }
  },
})

function showSections({ sections }: LogItem, paint: Paint): string[][] {
  return sections.map(({ title, entries }) => [
    paint.cyan(title),
    ...entries.flatMap(({ sha, prefix, scope, description, body }) => {
      const words = [
        sha && paint.dim(shortSha(sha)),
        prefix && `${prefix}:`,
        scope && paint.bold(`${scope}:`),
        paint.plain(description),
      ]
      const details = body ? body.split('\n').map((line) => line && `          ${paint.dim(line)}`) : []
      return [`  ${words.filter(Boolean).join(' ')}`, ...details]
    }),
  ])
}
