import * as dripip from '../../index.ts'
import { formatShortList } from '../../primitives/text.ts'
import { defineCommand } from '../define-command.ts'
import { joinParagraphs } from '../views/columns-and-paragraphs.ts'
import { DRY_RUN_NOTICE } from '../views/dry-run-text.ts'

export const promoteCommand = defineCommand({
  name: 'promote',
  summary: 'Make a published stable the latest, or undo a yank',
  argument: { name: 'VERSION', isRequired: true },
  examples: { 'Make 1.2.0 the latest': 'dripip promote 1.2.0', 'In a monorepo': 'dripip promote @acme/core@1.2.0' },
  manualPage: 'branches',
  run: (given, version) => dripip.promote({ ...given, version }),
  show({ data: { versions, actions, dryRun } }, paint) {
    const what = paint.bold(formatShortList(versions.map(({ name, version }) => `${name}@${version}`)))
    if (actions.length === 0) return { text: `Nothing is left to do for ${what}, so nothing was changed.` }
    const list = actions.map((action) => `  ${paint.plain(action)}`)
    if (dryRun) return { text: joinParagraphs([`Would promote ${what}`, ...list], [DRY_RUN_NOTICE]) }
    return { text: joinParagraphs([`${paint.green('✔')} Promoted ${what}`, ...list]) }
  },
})
