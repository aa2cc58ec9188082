import { join } from 'node:path'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { NO_FORGE } from '../../forge/find.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import { problem } from '../../problems/problem.ts'
import { PLACEHOLDER } from '../../public/own-version.ts'
import { writeWithFolders } from '../../system/files.ts'
import type { Action } from '../action.ts'
import type { CiService } from './ci-service.ts'
import { remindOfOlderDripip } from './dripip-version.ts'
import { findEarlier } from './earlier.ts'
import { RELEASES_WITH_DRIPIP, type Workflows } from './existing.ts'
import { checkOwnJobs } from './gitlab-checks.ts'
import { GITLAB_FILE, INCLUDE_STEP, INCLUDED_FILE, isIncluded, lastStage } from './gitlab-include.ts'
import { accessOf } from './registry-access.ts'
import { workflowText } from './templates/actions.ts'
import { buildsForks, forksWorkflowText } from './templates/actions-writers.ts'
import { gitLabPipelineText } from './templates/gitlab.ts'
import { toolsOf } from './toolchain.ts'

const OLDEST_SUPPORTED_NODE = 20
const FORKS_WORKFLOW_NAME = /^name: Release for forks\r?$/m

export interface WorkflowPlan {
  service: CiService
  actions: Action[]
  /** The path of the existing or new workflow that releases with dripip, from the repository's root. */
  file: string | undefined
  needsReadToken: boolean
  usesJobToken: boolean
  /** Whether .gitlab-ci.yml still needs an `include` for `file`. */
  needsInclude?: boolean
  /** With --staged, this is the branch that may use the staging job's environment. */
  stagingBranch?: string | undefined
}

export async function planWorkflow(
  services: Services,
  service: CiService,
  workflows: Workflows,
  { trunk, isStaged }: { trunk: string; isStaged: boolean },
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
): Promise<WorkflowPlan> {
  const { context, project, repository, remote, forge } = services
  const { root } = project
  const remind = (summary: string, fix: string): void => warn(context, problem('setup_incomplete', summary, fix))
  remindOfOlderDripip(services)

  const earlier = findEarlier(workflows, isStaged)
  const existing = [...workflows].find(
    ([, text]) => RELEASES_WITH_DRIPIP.test(text) && !FORKS_WORKFLOW_NAME.test(text),
  )?.[0]
  const {
    dialect,
    folders: [folder],
  } = service
  const places = dialect ? [`${folder}/release.yml`, `${folder}/dripip.yml`] : [GITLAB_FILE, INCLUDED_FILE]
  const file = earlier?.file ?? places.find((place) => !workflows.has(place))
  const none: WorkflowPlan = { service, actions: [], file: existing, needsReadToken: false, usesJobToken: false }
  if (existing === INCLUDED_FILE && !isIncluded(workflows.values()))
    remind(`${GITLAB_FILE} does not include ${existing}, so nothing is released.`, `Add:  ${INCLUDE_STEP.line}`)
  if (!dialect && (!existing || workflows.get(existing)?.includes('dripip:deliver-mr')))
    warn(context, ...checkOwnJobs(workflows.values()))
  if (existing && !earlier) return none
  if (remote && !forge) {
    remind(
      `No workflow is written, since ${NO_FORGE.summary}.`,
      `${NO_FORGE.fix} Elsewhere, have CI run:  dripip preview-or-pr`,
    )
    return none
  }
  if (!file) {
    remind(
      `No workflow is written, since ${dialect ? `${folder} has both release.yml and dripip.yml` : `${INCLUDED_FILE} exists`}.`,
      `Rename ${dialect ? 'one' : 'it'}, then run this again.`,
    )
    return none
  }

  const hidden = dialect && !earlier ? [...workflows.keys()].filter((one) => !one.startsWith(`${folder}/`)) : []
  if (hidden.length > 0)
    remind(
      `${service.name} will no longer run ${hidden.join(', ')} once ${folder} exists.`,
      `Move what it should still run to ${folder}.`,
    )

  const { nodeMajor = OLDEST_SUPPORTED_NODE, ...tools } = toolsOf(project, repository.root)
  const access = await accessOf(services, metadataByName, service)
  if (tools.dripip.endsWith(PLACEHOLDER)) {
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
    isBare: project.packages.every(({ isBare }) => isBare),
    keepsPrBuildsInGit: isStaged || root.ownSettings.publishTo?.pr === 'git',
    commentsOnIssues: project.packages.some(({ settings }) => settings.releasedComment),
  }
  const others = [...workflows].flatMap(([name, text]) => (name === file ? [] : text))
  const text = dialect ? workflowText(facts, dialect) : gitLabPipelineText(facts, lastStage(others))
  const texts = new Map([[file, text]])
  const forksFile = file.replace(/(?=\.ya?ml$)/, '-forks')
  if (dialect && buildsForks(facts, dialect) && !workflows.has(forksFile))
    texts.set(forksFile, forksWorkflowText(facts, dialect))
  const apply = (): void => {
    for (const [path, content] of texts) writeWithFolders(join(repository.root, path), content)
  }
  const action = earlier
    ? offerToReplaceWorkflow(file, earlier.fault)
    : { description: `Write ${[...texts.keys()].join(' and ')}` }
  return {
    service,
    actions: [{ ...action, files: [...texts.keys()], apply }],
    file,
    needsReadToken: access.needsReadToken,
    usesJobToken: access.usesJobToken,
    stagingBranch: isStaged ? trunk : undefined,
    needsInclude: file === INCLUDED_FILE && !isIncluded(others),
  }
}

function offerToReplaceWorkflow(file: string, fault: string): Omit<Action, 'apply'> {
  return {
    description: `Replace ${file}`,
    question: `${file} ${fault}. Replace it, and any edits in it, with a workflow that does not?`,
    ifUnasked: problem(
      'setup_incomplete',
      `${file} still works, but ${fault}. It is left as it is.`,
      'For a workflow that does not, run dripip init on a terminal, or delete that file first.',
    ),
  }
}
