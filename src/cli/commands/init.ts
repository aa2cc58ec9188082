import * as dripip from '../../index.ts'
import { formatShortList } from '../../primitives/text.ts'
import { defineCommand } from '../command.ts'
import type { Painter } from '../terminal.ts'
import { showProblem } from '../views/problems.ts'
import { joinParagraphs } from '../views/table.ts'
import { wrapText } from '../wrap.ts'

async function askYesOrNo(question: string, details: string[]): Promise<boolean> {
  const { consola } = await import('consola')
  const plan = joinParagraphs(['dripip will:', ...details.map((line) => `  - ${line}`)])
  if (details.length > 0) process.stdout.write(`${wrapText(plan, process.stdout.columns)}\n`)
  // The default answer is yes only for the plan. Any other question is about making code public or replacing a file.
  return (
    (await consola.prompt(question, { type: 'confirm', initial: details.length > 0, cancel: 'undefined' })) === true
  )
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
    // init's questions go to stdout, which --json needs for its document.
    const mayAsk = withTerminal && process.stdout.isTTY && !given.json
    return dripip.init({
      ...given,
      ask: mayAsk ? (question, details) => withTerminal(() => askYesOrNo(question, details)) : undefined,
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
          ? ['This was a dry run, and nothing was changed.']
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
