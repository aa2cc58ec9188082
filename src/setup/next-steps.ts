import { readdirSync } from 'node:fs'
import type { Services } from '../connect/services.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { detectPackageManager } from '../npm/package-managers.ts'
import { formatShortList, quoteForShell } from '../primitives/text.ts'
import type { Manifest } from '../project/manifest.ts'
import { isPointerTagEnabled } from '../project/settings.ts'
import type { NextStep } from '../public/maintenance-documents.ts'
import { includeStepIf } from './reminders.ts'
import { listStepsWithoutManifest } from './settings/without-manifest.ts'
import { adviseTrustedPublishing, listSecretSteps, listStagingEnvironmentSteps } from './workflow/credentials.ts'
import { GITLAB_INCLUDE_STEP } from './workflow/gitlab-include.ts'
import type { WorkflowPlan } from './workflow/workflow.ts'

const MOVING_TAGS_ADVICE =
  'Tell your team that releases move the git tags latest and next, which makes "git pull --tags" fail in an older clone. To do without those tags, remove them from "pointerTags", or set that to []. Otherwise, this updates them:'

const NPM_WEBSITE_ADVICE =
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
  const aboutTrust = `${NPM_WEBSITE_ADVICE} ${trustAdvice?.orToken}`
  return [
    ...includeStepIf(
      project.members.length > 0 && files.some((one) => one.endsWith('package.json')),
      'Install again, to bring the lockfile up to date.',
      `${detectPackageManager(project.root).command} install`,
    ),
    ...includeStepIf(
      formatter && files.length > 0,
      'Format the changed files, so that your checks accept them.',
      `npx ${formatter} ${files.map(quoteForShell).join(' ')}`,
    ),
    ...includeStepIf(isNewWorkflow && workflow.needsInclude, GITLAB_INCLUDE_STEP.text, GITLAB_INCLUDE_STEP.line),
    ...(isNewWorkflow ? listSecretSteps(workflow, metadataByName.size > 0) : []),
    ...(isNewWorkflow ? listStagingEnvironmentSteps(workflow, forge?.repository) : []),
    ...includeStepIf(published.length > 0, `Let the workflow ${verb}. ${aboutTrust}`, ...trust(published)),
    ...(isNewWorkflow ? listStepsWithoutManifest(project) : []),
    ...includeStepIf(files.length > 0, 'Commit the changes, as "chore: set up dripip", and push.'),
    { text: 'See what it would release.', commands: [`${stable} --dry-run`] },
    ...includeStepIf(
      unpublished.length > 0,
      `Release the first version of ${formatShortList(unpublished)} yourself, since npm trusts a workflow only with a package that exists.`,
      'npm login',
      stable,
    ),
    ...includeStepIf(unpublished.length > 0, `Then let the workflow ${verb}. ${aboutTrust}`, ...trust(unpublished)),
    ...includeStepIf(files.length > 0 && hasMovingTags, MOVING_TAGS_ADVICE, 'git fetch --tags --force'),
  ]
}
