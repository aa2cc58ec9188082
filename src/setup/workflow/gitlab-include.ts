// Fits dripip's jobs beside a GitLab pipeline that the project already has.

import { parse } from 'yaml'
import type { JsonObject } from '../../primitives/objects.ts'
import { asObject, asStrings } from '../migration/read-config-file.ts'

export const GITLAB_CI_FILE = '.gitlab-ci.yml'
export const GITLAB_DRIPIP_FILE = '.gitlab/dripip.yml'

export const GITLAB_INCLUDE_INSTRUCTION = {
  text: `Add this to ${GITLAB_CI_FILE}, or its entry to the "include" there. Any workflow rules must allow merge request pipelines.`,
  line: `include: [{ local: ${GITLAB_DRIPIP_FILE} }]`,
}

/** Whether one of these pipelines names dripip's file, or a wildcard that covers it. */
export function isDripipFileIncluded(pipelines: Iterable<string>): boolean {
  return [...pipelines].some((text) => /^[^#\n]*\.gitlab\/(dripip|\*+)\.yml/m.test(text))
}

/** Picks an existing stage for dripip:start, the only job of dripip's that is not in `.post`. */
export function findLastGitLabStage(pipelines: Iterable<string>): string {
  const listStages = (text: string): string[] =>
    asStrings(parseGitLabPipeline(text).stages).filter((name) => !['.pre', '.post'].includes(name))
  const stages = [...pipelines].map(listStages).find((names) => names.length > 0)
  return stages?.at(-1) ?? 'deploy'
}

export function parseGitLabPipeline(text: string): JsonObject {
  try {
    // We parse only the last YAML document, since a GitLab pipeline may start with a separate `spec` header.
    const body = text.split(/^---\s*$/m).at(-1) ?? ''
    return asObject(parse(body, { schema: 'failsafe', logLevel: 'error', merge: true, uniqueKeys: false }))
  } catch {
    return {}
  }
}
