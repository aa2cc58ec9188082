import * as dripip from '../../index.ts'
import { formatShortList } from '../../primitives/text.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { defineCommand } from '../define-command.ts'
import { joinParagraphs } from '../views/columns-and-paragraphs.ts'
import { DRY_RUN_NOTICE } from '../views/dry-run-text.ts'
import { showProblem } from '../views/errors-and-warnings.ts'
import { wrapText } from '../wrap-to-terminal-width.ts'

async function showPlanAndAskYesOrNo(question: string, details: string[]): Promise<boolean> {
  const { consola } = await import('consola')
  const hasPlan = details.length > 0
  const plan = joinParagraphs(['dripip will:', ...details.map((line) => `  - ${line}`)])
  if (hasPlan) process.stdout.write(`${wrapText(plan, process.stdout.columns)}\n`)
  // Only confirming init's plan defaults to yes. A yes to its other questions makes code public or replaces a file.
  return (await consola.prompt(question, { type: 'confirm', initial: hasPlan, cancel: 'undefined' })) === true
}

export const initCommand = defineCommand({
  name: 'init',
  summary: 'Set a project up',
  examples: {
    'See what it would change': 'dripip init --dry-run',
    'Set up with no questions': 'dripip init --yes',
    'Have a person approve each stable': 'dripip init --staged',
  },
  manualPage: 'migrating',
  run(given) {
    const { withTerminal } = given
    // With --json nothing is asked, since the questions would mix with the JSON on stdout.
    const mayAsk = withTerminal && process.stdout.isTTY && !given.json
    return dripip.init({
      ...given,
      ask: mayAsk ? (question, details) => withTerminal(() => showPlanAndAskYesOrNo(question, details)) : undefined,
    })
  },
  show({ data }, paint) {
    const { actions, files, workflow, next, dryRun, obstacles } = data
    const kept =
      workflow && !files.includes(workflow) ? [`${workflow} already runs dripip, so no workflow is written.`] : []
    const plan =
      dryRun && actions.length > 0 ? ['dripip would:', ...actions.map((action) => `  - ${paint.plain(action)}`)] : []
    const steps = next.flatMap(({ text, commands }, index) => [
      `  ${index + 1}. ${paint.plain(text)}`,
      ...commands.map((command) => `       ${paint.cyan(command)}`),
    ])
    const ending =
      actions.length === 0
        ? obstacles.length === 0
          ? ['This project is set up. See what it would release:  dripip stable --dry-run']
          : []
        : dryRun
          ? [DRY_RUN_NOTICE]
          : ['Next:', ...steps]
    const verdict = showReadiness(data, paint)
    const blocks = dryRun ? [plan, ...verdict, ending] : [ending, ...verdict]
    return { text: joinParagraphs(kept, ...blocks) }
  },
})

function showReadiness({ obstacles, firstRelease, dryRun }: dripip.Init['data'], paint: Painter): string[][] {
  if (obstacles.length > 0) {
    const headline = `${paint.red('✖')} dripip cannot release this project yet. First fix ${obstacles.length > 1 ? `these ${obstacles.length}` : 'this'}:`
    return [[headline], ...obstacles.map((obstacle) => [showProblem(obstacle, 'warning', paint)])]
  }
  const versions = formatShortList(firstRelease.map(({ name, version }) => `${name}@${version}`))
  const outlook = versions ? `The commits so far give ${versions}.` : 'The next feat or fix gives the first release.'
  return [[`${paint.green('✔')} dripip ${dryRun ? 'would be' : 'is set up, and'} ready. ${outlook}`]]
}
