import * as dripip from '../../index.ts'
import { count } from '../../primitives/text.ts'
import { defineCommand } from '../command.ts'
import { table } from '../views/table.ts'

export const cleanup = defineCommand({
  name: 'cleanup',
  summary: "Deprecate or delete a pull request's builds",
  examples: {
    'For one pull request': 'dripip cleanup --number 42',
    'For all that are closed': 'dripip cleanup --closed',
  },
  page: 'branches',
  run: dripip.cleanup,
  show({ data: { retired, dryRun } }, paint) {
    if (retired.length === 0) return { text: 'There is nothing to retire.' }
    const rows = retired.map(({ name, number, versions, distTag }) => [
      `#${number}`,
      name,
      count(versions.length, 'version'),
      distTag ? `the dist-tag ${distTag}` : '',
    ])
    return { text: [dryRun ? 'Would retire:' : `${paint.green('✔')} Retired:`, ...table(rows)].join('\n') }
  },
})
