import * as dripip from '../../index.ts'
import { defineCommand } from '../command.ts'
import { paragraphs } from '../views/table.ts'

async function confirm(question: string, details: string[]): Promise<boolean> {
  const { consola } = await import('consola')
  if (details.length > 0)
    process.stdout.write(`${paragraphs(['dripip will:', ...details.map((line) => `  ${line}`)])}\n`)
  // Enter says yes to the plan, and no to anything else, since that makes code public or replaces a file.
  return (
    (await consola.prompt(question, { type: 'confirm', initial: details.length > 0, cancel: 'undefined' })) === true
  )
}

export const init = defineCommand({
  name: 'init',
  summary: 'Set a project up',
  run(given) {
    const { withTerminal } = given
    // The questions go to stdout, which --json keeps for its document.
    const mayAsk = withTerminal && process.stdout.isTTY && !given.json
    return dripip.init({
      ...given,
      ask: mayAsk ? (question, details) => withTerminal(() => confirm(question, details)) : undefined,
    })
  },
  show({ data: { actions, files, workflow, next, dryRun } }, paint) {
    const kept =
      workflow && !files.includes(workflow) ? [`${workflow} already runs dripip, so no workflow is written.`] : []
    if (actions.length === 0)
      return { text: paragraphs(kept, ['This project is set up. See what it would release:  dripip stable --dry-run']) }
    if (dryRun) {
      const plan = ['dripip would:', ...actions.map((action) => `  ${paint.plain(action)}`)]
      return { text: paragraphs(plan, kept, ['This was a dry run, and nothing was changed.']) }
    }
    const steps = next.flatMap(({ text, commands }, index) => [
      `  ${index + 1}. ${paint.plain(text)}`,
      ...commands.map((command) => `       ${paint.cyan(command)}`),
    ])
    return { text: paragraphs(kept, [`${paint.green('✔')} dripip is set up. Next:`], steps) }
  },
})
