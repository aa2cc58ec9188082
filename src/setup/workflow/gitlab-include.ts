// Fitting dripip's jobs beside a pipeline that the project already has.

import { parse } from 'yaml'
import { objectAt, textsAt } from '../migration/config.ts'

export const GITLAB_FILE = '.gitlab-ci.yml'
export const INCLUDED_FILE = '.gitlab/dripip.yml'

export const INCLUDE_STEP = {
  text: `Add this to ${GITLAB_FILE}, or its entry to the "include" there. Any workflow rules must allow merge request pipelines.`,
  line: `include: [{ local: ${INCLUDED_FILE} }]`,
}

/** Whether one of these pipelines names dripip's file, or a wildcard that covers it. */
export function isIncluded(pipelines: Iterable<string>): boolean {
  return [...pipelines].some((text) => /^[^#\n]*\.gitlab\/(dripip|\*+)\.yml/m.test(text))
}

/**
 * So that a release waits for the project's earlier stages. A pipeline with jobs in `.post` alone would never
 * start.
 */
export function lastStage(pipelines: Iterable<string>): string {
  const stages = [...pipelines].map(stagesOf).find((names) => names.length > 0)
  return stages?.at(-1) ?? 'deploy'
}

function stagesOf(text: string): string[] {
  try {
    // A `spec` header is a document of its own.
    const body = text.split(/^---\s*$/m).at(-1) ?? ''
    const { stages } = objectAt(parse(body, { schema: 'failsafe', logLevel: 'error' }))
    return textsAt(stages).filter((name) => !['.pre', '.post'].includes(name))
  } catch {
    return []
  }
}
