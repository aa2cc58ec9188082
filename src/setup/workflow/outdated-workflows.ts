// The workflows that earlier versions of `init` wrote. Each still works, and `init` offers to replace it.

import type { WorkflowTexts } from './existing-workflows.ts'

/** Each `fault` completes the sentence "The workflow still works, but …". */
const OUTDATED_WORKFLOWS = [
  {
    mark: /^ {2}pull-request:\r?\n[\s\S]*dripip preview-or-pr[\s\S]*^ {2}branch:\r?\n/m,
    fault: 'gives its tokens to every install script',
  },
  {
    mark: /^# Each pull request and each push becomes installable[\s\S]*^ {6}- run: dripip deliver /m,
    fault: 'takes its Actions by tags that can move, and under trusted publishing leaves next behind',
  },
  {
    mark: /^# Each merge request and each push becomes installable[\s\S]*^\.dripip:\r?\n {2}stage: /m,
    fault: 'can publish although a job of your last stage fails',
  },
]

const UNSTAGED_WORKFLOW = {
  mark: /^# Each (pull|merge) request and each push becomes installable(?![\s\S]* --stage\b)/,
  fault: 'publishes stables without an approval',
}

export function findOutdatedWorkflow(
  workflows: WorkflowTexts,
  isStaged: boolean,
): { file: string; fault: string } | undefined {
  return [...(isStaged ? [UNSTAGED_WORKFLOW] : []), ...OUTDATED_WORKFLOWS].flatMap(({ mark, fault }) =>
    [...workflows].flatMap(([file, text]) => (mark.test(text) ? { file, fault } : [])),
  )[0]
}
