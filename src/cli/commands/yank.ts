import * as dripip from '../../index.ts'
import { formatShortList } from '../../primitives/text.ts'
import { defineCommand } from '../define-command.ts'
import { joinParagraphs } from '../views/columns-and-paragraphs.ts'
import { DRY_RUN_NOTICE } from '../views/dry-run-text.ts'

export const yankCommand = defineCommand({
  name: 'yank',
  summary: 'Take a bad release back',
  argument: { name: 'VERSION', isRequired: true },
  examples: {
    'See what it would do': 'dripip yank 1.2.0 --dry-run',
    'Take it back, and say why': 'dripip yank 1.2.0 --message "It loses data"',
    'In a monorepo': 'dripip yank @acme/core@1.2.0',
  },
  manualPage: 'mistakes',
  run: (given, version) => dripip.yank({ ...given, version }),
  show({ data: { versions, actions, dryRun } }, paint) {
    const what = paint.bold(formatShortList(versions.map(({ name, version }) => `${name}@${version}`)))
    if (actions.length === 0) return { text: `${what} is yanked already, so nothing was changed.` }
    const list = actions.map((action) => `  ${paint.plain(action)}`)
    if (dryRun) return { text: joinParagraphs([`Would yank ${what}`, ...list], [DRY_RUN_NOTICE]) }
    const isOut = versions.some(({ state }) => state === 'published' || state === 'hidden')
    const outlook = isOut
      ? 'It stays on the registry for those who pin it. The next fix gets the next number.'
      : 'It was never published. Its commits belong to the first stable that comes out with them.'
    return { text: joinParagraphs([`${paint.green('✔')} Yanked ${what}`, ...list], [`  ${outlook}`]) }
  },
})
