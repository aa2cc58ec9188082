import * as dripip from '../../index.ts'
import { shortenSha } from '../../primitives/text.ts'
import { defineCommand } from '../define-command.ts'
import { joinParagraphs } from '../views/columns-and-paragraphs.ts'

export const versionBranchCommand = defineCommand({
  name: 'version-branch',
  summary: 'Start a branch for old versions: 2 or 3.3',
  argument: { name: 'LINE', isRequired: true },
  examples: {
    'Keep releasing 2.x': 'dripip version-branch 2',
    'Keep releasing 3.3.x': 'dripip version-branch 3.3',
  },
  manualPage: 'branches',
  run: (given, line) => dripip.versionBranch({ ...given, line }),
  show({ data: { branch, commit, markers, created, above, dryRun } }, paint) {
    const what = `the branch ${paint.bold(branch)}, marked by ${markers.join(', ')} at ${shortenSha(commit)}`
    const headline =
      created.length === 0
        ? `The remote already has ${what}.`
        : dryRun
          ? `Would start ${what}.`
          : `${paint.green('✔')} Started ${what}.`
    const outlook = `  From there on, even a fix on the main branch releases ${above} or above.`
    return { text: joinParagraphs([headline], [outlook, `  To work on it:  git switch ${branch}`]) }
  },
})
