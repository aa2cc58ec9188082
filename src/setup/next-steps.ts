import { readdirSync } from 'node:fs'
import type { Services } from '../connect/services.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import { detectPackageManager } from '../npm/package-managers.ts'
import { formatShortList, quoteForShell } from '../primitives/text.ts'
import type { Manifest } from '../project/read-manifest.ts'
import { isPointerTagEnabled } from '../project/settings.ts'
import type { NextStep } from '../public/maintenance-documents.ts'
import { listNextStepIfApplicable } from './problem-and-step-helpers.ts'
import { listNextStepsForNonNpmPackages } from './settings/empty-dripip-json.ts'
import {
  adviseTrustedPublishing,
  listNextStepsForCiSecrets,
  listNextStepsToRestrictStaging,
} from './workflow/credential-instructions.ts'
import { GITLAB_INCLUDE_INSTRUCTION } from './workflow/gitlab-include.ts'
import type { WorkflowPlan } from './workflow/plan-workflow.ts'

const MOVING_TAGS_BREAK_PULL_ADVICE =
  'Tell your team that releases move the git tags latest and next, which makes "git pull --tags" fail in an older clone. To do without those tags, remove them from "pointerTags", or set that to []. Otherwise, this updates them:'

const ALLOW_DIST_TAG_ADVICE =
  'After that, turn on "Allow npm dist-tag" for the publisher on npm\'s website, or next stays behind at a stable. A publisher that has not published within 48 hours expires.'

/** Each formatter's command, by the name of its npm package. */
const FORMATTER_COMMANDS = {
  prettier: 'prettier --write',
  '@biomejs/biome': 'biome format --write',
  dprint: 'dprint fmt',
  oxfmt: 'oxfmt',
}

function findFormatterCommand({ dir, json, dependencies, scripts }: Manifest): string | undefined {
  const dependencyNames = dependencies.map(({ key }) => key)
  const words = [...dependencyNames, ...Object.keys(json), ...Object.values(scripts), ...readdirSync(dir)].join(' ')
  return Object.entries(FORMATTER_COMMANDS).find(([name]) => words.includes(name))?.[1]
}

/** Lists what the user must do after `init`, in order. `files` are the files that `init` changes. */
export function listNextSteps(
  { project, forge }: Services,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
  workflow: WorkflowPlan,
  files: readonly string[],
  firstVersion: string | undefined,
): NextStep[] {
  const { file } = workflow
  const isNewWorkflow = file !== undefined && files.includes(file)
  const trustAdvice = isNewWorkflow ? adviseTrustedPublishing(workflow, forge?.repository) : undefined
  const trusted = trustAdvice ? [...metadataByName.keys()] : []
  const unpublished = trusted.filter((name) => metadataByName.get(name)?.versions.size === 0)
  const published = trusted.filter((name) => !unpublished.includes(name))
  const trust = (names: string[]): string[] => names.flatMap((name) => trustAdvice?.command(name) ?? [])
  const stable = `dripip stable${firstVersion ? ` --release-as ${firstVersion}` : ''}`
  const formatter = findFormatterCommand(project.root)
  const hasMovingTags = project.packages.some(
    ({ settings }) => isPointerTagEnabled(settings, 'latest') || isPointerTagEnabled(settings, 'next'),
  )
  const verb = workflow.stagingBranch ? 'stage' : 'publish'
  const aboutTrust = `${ALLOW_DIST_TAG_ADVICE} ${trustAdvice?.orToken}`
  return [
    ...listNextStepIfApplicable(
      project.members.length > 0 && files.some((one) => one.endsWith('package.json')),
      'Install again, to bring the lockfile up to date.',
      `${detectPackageManager(project.root).command} install`,
    ),
    ...listNextStepIfApplicable(
      formatter && files.length > 0,
      'Format the changed files, so that your checks accept them.',
      `npx ${formatter} ${files.map(quoteForShell).join(' ')}`,
    ),
    ...listNextStepIfApplicable(
      isNewWorkflow && workflow.needsInclude,
      GITLAB_INCLUDE_INSTRUCTION.text,
      GITLAB_INCLUDE_INSTRUCTION.line,
    ),
    ...(isNewWorkflow ? listNextStepsForCiSecrets(workflow, metadataByName.size > 0) : []),
    ...(isNewWorkflow ? listNextStepsToRestrictStaging(workflow, forge?.repository) : []),
    ...listNextStepIfApplicable(published.length > 0, `Let the workflow ${verb}. ${aboutTrust}`, ...trust(published)),
    ...(isNewWorkflow ? listNextStepsForNonNpmPackages(project) : []),
    ...listNextStepIfApplicable(files.length > 0, 'Commit the changes, as "chore: set up dripip", and push.'),
    { text: 'See what it would release.', commands: [`${stable} --dry-run`] },
    ...listNextStepIfApplicable(
      unpublished.length > 0,
      `Release the first version of ${formatShortList(unpublished)} yourself, since npm trusts a workflow only with a package that exists.`,
      'npm login',
      stable,
    ),
    ...listNextStepIfApplicable(
      unpublished.length > 0,
      `Then let the workflow ${verb}. ${aboutTrust}`,
      ...trust(unpublished),
    ),
    ...listNextStepIfApplicable(
      files.length > 0 && hasMovingTags,
      MOVING_TAGS_BREAK_PULL_ADVICE,
      'git fetch --tags --force',
    ),
  ]
}
