import * as dripip from '../../index.ts'
import { formatCount } from '../../primitives/text.ts'
import { defineCommand } from '../define-command.ts'
import { formatTable } from '../views/columns-and-paragraphs.ts'

export const cleanupCommand = defineCommand({
  name: 'cleanup',
  summary: "Deprecate or delete a pull request's builds",
  examples: {
    'For one pull request': 'dripip cleanup --number 42',
    'For all that are closed': 'dripip cleanup --closed',
  },
  manualPage: 'branches',
  run: dripip.cleanup,
  show({ data: { retired, dryRun } }, paint) {
    if (retired.length === 0) return { text: 'There is nothing to retire.' }
    const rows = retired.map(({ name, number, versions, distTag }) => [
      `#${number}`,
      name,
      formatCount(versions.length, 'version'),
      distTag ? `the dist-tag ${distTag}` : '',
    ])
    return { text: [dryRun ? 'Would retire:' : `${paint.green('✔')} Retired:`, ...formatTable(rows)].join('\n') }
  },
})
