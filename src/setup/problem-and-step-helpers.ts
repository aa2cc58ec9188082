// Makes the warnings and next steps that `init` prints. Each function returns an empty list if none applies.

import { createProblem } from '../problems/problem.ts'
import type { NextStep } from '../public/maintenance-documents.ts'
import type { Problem } from '../public/problem.ts'

export function createSetupProblemIfAnyFiles(files: readonly string[], summary: string, fix: string): Problem[] {
  return files.length > 0 ? [createProblem('setup_incomplete', summary, fix, { files })] : []
}

export function listNextStepIfApplicable(applies: unknown, text: string, ...commands: string[]): NextStep[] {
  return applies ? [{ text, commands }] : []
}
