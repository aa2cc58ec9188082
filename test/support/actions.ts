import { join } from 'node:path'
import { makeTempDir, writeFiles } from './files.ts'
import { DEFAULT_BRANCH, FULL_NAME } from './github/state.ts'
import type { Env } from './run.ts'

export interface EventPayload {
  repository?: object
  [key: string]: unknown
}

/** Writes the files that a GitHub Actions runner gives to one step, and returns the variables that name them. */
export function actionsEnv(parent: string, eventName: string, payload: EventPayload): Env {
  const dir = makeTempDir('runner', parent)
  const repository = { default_branch: DEFAULT_BRANCH, full_name: FULL_NAME, ...payload.repository }
  writeFiles(dir, { 'event.json': { ...payload, repository }, output: '', 'summary.md': '' })

  return {
    GITHUB_ACTIONS: 'true',
    CI: 'true',
    GITHUB_EVENT_NAME: eventName,
    GITHUB_EVENT_PATH: join(dir, 'event.json'),
    GITHUB_REPOSITORY: FULL_NAME,
    GITHUB_OUTPUT: join(dir, 'output'),
    GITHUB_STEP_SUMMARY: join(dir, 'summary.md'),
  }
}
