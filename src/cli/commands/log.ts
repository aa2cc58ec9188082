import * as dripip from '../../index.ts'
import { groupSectionIntoBullets } from '../../notes/merge-repeats-and-fold-bodies.ts'
import { formatCount, shortenSha } from '../../primitives/text.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { defineCommand } from '../define-command.ts'
import { joinParagraphs } from '../views/columns-and-paragraphs.ts'

export const logCommand = defineCommand({
  name: 'log',
  summary: 'Print the notes of what is not yet stable',
  examples: {
    'Read the next notes': 'dripip log',
    'Keep a changelog': 'dripip log --write CHANGELOG.md',
    'Print all notes as Markdown': 'dripip log --all --markdown',
  },
  manualPage: 'notes',
  run: dripip.log,
  show({ data: { releases, files, isMonorepo, url } }, paint, { markdown, all, next }) {
    if (url) return { text: `${paint.green('✔')} Posted the notes of ${releases[0]?.version}\n  ${paint.cyan(url)}` }
    const written = files.map(({ path, changed }) => (changed ? `Wrote ${path}` : `${path} is up to date`))
    if (written.length > 0) return { text: written.join('\n') }
    const formatTitle = ({ name, version, date }: dripip.LogItem): string => {
      const unreleased = next && version ? version : `Unreleased${version ? ` (${version})` : ''}`
      const release = date ? `${version} (${date})` : unreleased
      return isMonorepo ? `${name} ${release}` : release
    }
    if (markdown) {
      const blocks = releases.flatMap((release) => [
        all || next || isMonorepo ? `## ${formatTitle(release)}` : '',
        release.notes,
      ])
      return { text: blocks.filter(Boolean).join('\n\n'), isVerbatim: true }
    }
    const blocks = releases.flatMap((release) => [
      [paint.bold(formatTitle(release))],
      ...showNotesSections(release, paint),
    ])
    return { text: joinParagraphs(...blocks) || 'There are no notes since the last stable.' }
  },
})

function showNotesSections({ sections }: dripip.LogItem, paint: Painter): string[][] {
  return sections.map((section) => [
    paint.cyan(section.title),
    ...groupSectionIntoBullets(section).flatMap(
      ({ entry: { sha, prefix, scope, description }, repeats, shown, folded }) => {
        const words = [
          sha && paint.dim(shortenSha(sha)),
          prefix && `${prefix}:`,
          scope && paint.bold(`${scope}:`),
          paint.plain(description),
          repeats.length > 0 && paint.dim(`(and ${formatCount(repeats.length, 'more commit')})`),
        ]
        const more = folded ? [`… ${formatCount(folded.split('\n').filter(Boolean).length, 'more line')}`] : []
        const details = [...(shown ? shown.split('\n') : []), ...more].map(
          (line) => line && `          ${paint.dim(line)}`,
        )
        return [`  ${words.filter(Boolean).join(' ')}`, ...details]
      },
    ),
  ])
}
