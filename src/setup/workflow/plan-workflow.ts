import { join } from 'node:path'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { UNKNOWN_FORGE_MESSAGE } from '../../forge/detect-forge-from-remote.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { createProblem } from '../../problems/problem.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import { writeFileAndFolders } from '../../system/files.ts'
import type { InitAction } from '../edits/init-action.ts'
import { checkExistingGitLabJobs } from './check-existing-gitlab-jobs.ts'
import type { ForgeCiService } from './choose-ci-service.ts'
import { detectToolchain } from './detect-install-build-and-test.ts'
import { warnIfDripipDependencyIsOld } from './dripip-version.ts'
import {
  findLastGitLabStage,
  GITLAB_CI_FILE,
  GITLAB_DRIPIP_FILE,
  GITLAB_INCLUDE_INSTRUCTION,
  isDripipFileIncluded,
} from './gitlab-include.ts'
import { findOutdatedWorkflow, offerToReplaceWorkflow } from './outdated-workflows.ts'
import { probeRegistryAndTokenNeeds } from './probe-registry-token-needs.ts'
import { DRIPIP_RELEASE_COMMAND_PATTERN, type WorkflowTexts } from './read-existing-workflows.ts'
import { renderForksWorkflow } from './templates/actions-forks-workflow.ts'
import { renderActionsWorkflow } from './templates/actions-release-workflow.ts'
import { canBuildForks } from './templates/actions-write-access-jobs.ts'
import { renderGitLabPipeline } from './templates/gitlab-pipeline.ts'

const OLDEST_SUPPORTED_NODE = 20
const FORKS_WORKFLOW_NAME_PATTERN = /^name: Release for forks\r?$/m

export interface WorkflowPlan {
  service: ForgeCiService
  actions: InitAction[]
  /** The path of the existing or new workflow that releases with dripip, from the repository's root. */
  file: string | undefined
  needsReadToken: boolean
  usesJobToken: boolean
  /** Whether the user must still add dripip's pipeline file to the `include` in .gitlab-ci.yml. */
  needsInclude?: boolean
  /** If stables wait on npm for approval, this is the branch from which CI may upload them. */
  stagingBranch?: string | undefined
}

export async function planWorkflow(
  services: Services,
  service: ForgeCiService,
  workflows: WorkflowTexts,
  { trunk, isStaged }: { trunk: string; isStaged: boolean },
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
): Promise<WorkflowPlan> {
  const { context, project, repository, remote, forge } = services
  const { root } = project
  const remind = (summary: string, fix: string): void => warn(context, createProblem('setup_incomplete', summary, fix))
  warnIfDripipDependencyIsOld(services)

  const outdated = findOutdatedWorkflow(workflows, isStaged)
  const existing = [...workflows].find(
    ([, text]) => DRIPIP_RELEASE_COMMAND_PATTERN.test(text) && !FORKS_WORKFLOW_NAME_PATTERN.test(text),
  )?.[0]
  const { dialect } = service
  const [folder] = service.folders
  const places = dialect ? [`${folder}/release.yml`, `${folder}/dripip.yml`] : [GITLAB_CI_FILE, GITLAB_DRIPIP_FILE]
  const file = outdated?.file ?? places.find((place) => !workflows.has(place))
  const none: WorkflowPlan = { service, actions: [], file: existing, needsReadToken: false, usesJobToken: false }
  if (existing === GITLAB_DRIPIP_FILE && !isDripipFileIncluded(workflows.values()))
    remind(
      `${GITLAB_CI_FILE} does not include ${existing}, so nothing is released.`,
      `Add:  ${GITLAB_INCLUDE_INSTRUCTION.line}`,
    )
  if (!dialect && (!existing || workflows.get(existing)?.includes('dripip:deliver-mr')))
    warn(context, ...checkExistingGitLabJobs(workflows.values()))
  if (existing && !outdated) return none
  if (remote && !forge) {
    remind(
      `No workflow is written, since ${UNKNOWN_FORGE_MESSAGE.summary}.`,
      `${UNKNOWN_FORGE_MESSAGE.fix} Elsewhere, have CI run:  dripip preview-or-pr`,
    )
    return none
  }
  if (!file) {
    remind(
      `No workflow is written, since ${dialect ? `${folder} has both release.yml and dripip.yml` : `${GITLAB_DRIPIP_FILE} exists`}.`,
      `Rename ${dialect ? 'one' : 'it'}, then run this again.`,
    )
    return none
  }

  const hidden = dialect && !outdated ? [...workflows.keys()].filter((one) => !one.startsWith(`${folder}/`)) : []
  if (hidden.length > 0)
    remind(
      `${service.name} will no longer run ${hidden.join(', ')} once ${folder} exists.`,
      `Move what it should still run to ${folder}.`,
    )

  const { nodeMajor = OLDEST_SUPPORTED_NODE, ...tools } = detectToolchain(project, repository.root)
  const access = await probeRegistryAndTokenNeeds(services, metadataByName, service)
  if (tools.dripip.endsWith(PLACEHOLDER_VERSION)) {
    const fix = `Set ${dialect ? 'DRIPIP' : 'the version of dripip'} in ${file} to your own build, such as a git URL or a tarball from npm pack.`
    remind(`This dripip was built from source, so the workflow's ${tools.dripip} cannot be installed.`, fix)
  }
  if (nodeMajor < OLDEST_SUPPORTED_NODE)
    remind(
      `The project asks for Node ${nodeMajor}, and dripip packs on ${OLDEST_SUPPORTED_NODE} or newer.`,
      `Raise that, or set ${dialect ? 'node-version' : 'the image'} in ${file}.`,
    )
  const branches = [trunk, ...Object.keys(root.ownSettings.branches ?? {})]
  const facts = {
    ...tools,
    ...access,
    branches,
    folder: root.folder,
    isStaged,
    hasNoPackageJson: project.packages.every(({ hasNoPackageJson }) => hasNoPackageJson),
    keepsPrBuildsInGit: isStaged || root.ownSettings.publishTo?.pr === 'git',
    commentsOnIssues: project.packages.some(({ settings }) => settings.releasedComment),
  }
  const others = [...workflows].flatMap(([name, text]) => (name === file ? [] : text))
  const text = dialect
    ? renderActionsWorkflow(facts, dialect)
    : renderGitLabPipeline(facts, findLastGitLabStage(others))
  const texts = new Map([[file, text]])
  const forksFile = file.replace(/(?=\.ya?ml$)/, '-forks')
  if (dialect && canBuildForks(facts, dialect) && !workflows.has(forksFile))
    texts.set(forksFile, renderForksWorkflow(facts, dialect))
  const apply = (): void => {
    for (const [path, content] of texts) writeFileAndFolders(join(repository.root, path), content)
  }
  const action = outdated
    ? offerToReplaceWorkflow(file, outdated.fault)
    : { description: `Write ${[...texts.keys()].join(' and ')}` }
  return {
    service,
    actions: [{ ...action, files: [...texts.keys()], apply }],
    file,
    needsReadToken: access.needsReadToken,
    usesJobToken: access.usesJobToken,
    stagingBranch: isStaged ? trunk : undefined,
    needsInclude: file === GITLAB_DRIPIP_FILE && !isDripipFileIncluded(others),
  }
}
