// Warns when dripip's jobs would let a merge or a release skip the project's own GitLab jobs.

import { isObject, type JsonObject } from '../../primitives/objects.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { asObject, asStrings } from '../migration/read-config-file.ts'
import { GITLAB_CI_FILE, parseGitLabPipeline } from './gitlab-include.ts'

const NON_JOB_KEYS = /^(default|include|stages|variables|workflow|image|services|cache|before_script|after_script)$/
const SUGGESTED_WORKFLOW_RULES_YAML =
  'workflow: { rules: [{ if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH && $CI_OPEN_MERGE_REQUESTS, when: never }, { when: always }] }'
/** Matches a GitLab rule that is true for a push to any branch, as opposed to one for a tag or for the main branch. */
const ANY_BRANCH_CONDITION = /\$CI_COMMIT_BRANCH(?!\s*=[=~])|\$CI_PIPELINE_SOURCE\s*==\s*["']push/

export function checkExistingGitLabJobs(pipelines: Iterable<string>): Problem[] {
  const parsed = [...pipelines].map(parseGitLabPipeline)
  const all: JsonObject = Object.assign({}, ...parsed.toReversed())
  const jobs = Object.keys(all)
    .filter((name) => isObject(all[name]) && !NON_JOB_KEYS.test(name) && !/^(\.|dripip:)/.test(name))
    .map((name) => ({ name, job: resolveJobExtends(all, name) }))

  // If the pipeline has `workflow: rules`, a job without rules of its own also runs for merge requests.
  const hasWorkflowRules = 'rules' in asObject(all.workflow)
  const includesOthers = parsed.some(({ include }) => [include ?? []].flat().some(isIncludeOutsideGitLabFolder))
  const leftOut = [
    ...jobs.flatMap(({ name, job }) => (isJobLeftOutOfMergeRequests(job, hasWorkflowRules) ? name : [])),
    ...(includesOthers && !hasWorkflowRules ? ['any included job with no rules'] : []),
  ]
  const late = jobs.flatMap(({ name, job }) => (job.stage === '.post' ? name : []))
  const rule = 'Give a job that has "rules", "only" or "except" a rule for merge requests.'
  return [
    ...createSetupProblemIfAnyJobs(
      leftOut,
      `dripip gives each merge request a pipeline, and GitLab checks only that one, so merges no longer wait for ${formatShortList(leftOut)}.`,
      hasWorkflowRules
        ? rule
        : `${rule} For the others, add this to ${GITLAB_CI_FILE}:  ${SUGGESTED_WORKFLOW_RULES_YAML}`,
    ),
    ...createSetupProblemIfAnyJobs(
      late,
      `dripip's jobs are in the stage .post too, so a release does not wait for ${formatShortList(late)}.`,
      'Move what must pass first to an earlier stage.',
    ),
  ]
}

function createSetupProblemIfAnyJobs(jobs: readonly string[], summary: string, fix: string): Problem[] {
  return jobs.length > 0 ? [createProblem('setup_incomplete', summary, fix)] : []
}

function resolveJobExtends(all: JsonObject, name: string, seen: readonly string[] = []): JsonObject {
  const job = asObject(all[name])
  const parents = asStrings(job.extends).filter((parent) => !seen.includes(parent))
  return Object.assign({}, ...parents.map((parent) => resolveJobExtends(all, parent, [...seen, name])), job)
}

function isJobLeftOutOfMergeRequests({ rules, only, except }: JsonObject, hasWorkflowRules: boolean): boolean {
  if (/merge_request/i.test(JSON.stringify([rules, only]))) return false
  if (rules) {
    const allRules = [rules].flat(2).filter(isObject)
    const allowing = allRules.filter(({ when }) => when !== 'never')
    return allowing.every((rule) => rule.if) && allowing.some((rule) => ANY_BRANCH_CONDITION.test(String(rule.if)))
  }
  const refs = asStrings(isObject(only) ? only.refs : only)
  return refs.length > 0 ? refs.some((ref) => /^(branches|pushes)$/.test(ref)) : !hasWorkflowRules || !!(only ?? except)
}

/** We read only the files in .gitlab/, so the jobs of any other `include` are unknown. */
function isIncludeOutsideGitLabFolder(entry: unknown): boolean {
  return !/^\/?\.gitlab\//.test(String(isObject(entry) ? entry.local : entry))
}
