import * as dripip from '../../index.ts'
import { defineCommand } from '../command.ts'
import { paragraphs } from '../views/table.ts'

async function confirm(question: string, details: string[]): Promise<boolean> {
  const { consola } = await import('consola')
  if (details.length > 0)
    process.stdout.write(`${paragraphs(['dripip will:', ...details.map((line) => `  ${line}`)])}\n`)
  // Enter says yes to the plan, and no to anything else, since that is about making code public.
  return (
    (await consola.prompt(question, { type: 'confirm', initial: details.length > 0, cancel: 'undefined' })) === true
  )
}

export const init = defineCommand({
  name: 'init',
  summary: 'Set a project up',
  flags: ['yes', 'dry-run'],
  run(given) {
    const { withTerminal } = given
    // The questions go to stdout, which --json keeps for its document.
    const mayAsk = withTerminal && process.stdout.isTTY && !given.json
    return dripip.init({
      ...given,
      ask: mayAsk ? (question, details) => withTerminal(() => confirm(question, details)) : undefined,
    })
  },
  show({ data: { actions, files, dryRun } }, paint) {
    if (actions.length === 0)
      return { text: 'This project is set up. See what it would release:  dripip stable --dry-run' }
    if (dryRun)
      return {
        text: paragraphs(
          ['dripip would:', ...actions.map((action) => `  ${paint.plain(action)}`)],
          ['This was a dry run, and nothing was changed.'],
        ),
      }
    const workflow = files
      .find((file) => file.endsWith('.yml'))
      ?.split('/')
      .at(-1)
    const next = [
      ...(files.some((file) => file.endsWith('/package.json'))
        ? ['Install again, to bring the lockfile up to date.']
        : []),
      ...(files.length > 0 ? ['Commit the changes, as "chore: set up dripip", and push.'] : []),
      ...(workflow
        ? [
            `Give the repository an NPM_TOKEN secret. Or, if the package is on npm, add ${workflow} as its trusted publisher.`,
          ]
        : []),
      'See what it would release:  dripip stable --dry-run',
    ]
    return {
      text: paragraphs(
        [`${paint.green('✔')} dripip is set up. Next:`],
        next.map((step, index) => `  ${index + 1}. ${step}`),
      ),
    }
  },
})
