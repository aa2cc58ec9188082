// The workflows that earlier versions of `init` wrote. Each still works, and `init` offers to replace it.

import { createProblem } from '../../problems/problem.ts'
import type { InitAction } from '../edits/init-action.ts'
import type { WorkflowTexts } from './read-existing-workflows.ts'

/** A pattern that recognises each old workflow, and its flaw, worded to follow "The workflow still works, but …". */
const OUTDATED_WORKFLOW_DETECTORS = [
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

const UNSTAGED_WORKFLOW_DETECTOR = {
  mark: /^# Each (pull|merge) request and each push becomes installable(?![\s\S]* --stage\b)/,
  fault: 'publishes stables without an approval',
}

export function findOutdatedWorkflow(
  workflows: WorkflowTexts,
  isStaged: boolean,
): { file: string; fault: string } | undefined {
  return [...(isStaged ? [UNSTAGED_WORKFLOW_DETECTOR] : []), ...OUTDATED_WORKFLOW_DETECTORS].flatMap(
    ({ mark, fault }) => [...workflows].flatMap(([file, text]) => (mark.test(text) ? { file, fault } : [])),
  )[0]
}

export function offerToReplaceWorkflow(file: string, fault: string): Omit<InitAction, 'apply'> {
  return {
    description: `Replace ${file}`,
    question: `${file} ${fault}. Replace it, and any edits in it, with a workflow that does not?`,
    ifUnasked: createProblem(
      'setup_incomplete',
      `${file} still works, but ${fault}. It is left as it is.`,
      'For a workflow that does not, run dripip init on a terminal, or delete that file first.',
    ),
  }
}
