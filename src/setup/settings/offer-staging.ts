// `init --staged` sets up what npm recommends: CI stores pull request builds and previews in git, and a stable that it
// uploads to npm waits there for a maintainer's approval.

import { posix } from 'node:path'
import type { Services } from '../../connect/services.ts'
import { sendHttpRequest } from '../../http/request.ts'
import { parseJsonObject } from '../../primitives/objects.ts'
import type { Project } from '../../project/read-project.ts'
import { arePreviewsAndPrBuildsKeptInGit } from '../../project/settings.ts'
import type { InitOptions } from '../../public/library-option-types.ts'
import type { InitAction } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import { combineEditsIntoAction } from '../edits/write-manifest-edits.ts'
import { DRIPIP_RELEASE_COMMAND_PATTERN, type WorkflowTexts } from '../workflow/read-existing-workflows.ts'

const STAGING_QUESTION =
  'Keep pull requests and previews in git, and let CI only stage stables for your approval? npm recommends that.'

/**
 * Whether stables will wait on npm for approval. Without --staged we ask, but only on a public repository's first
 * setup.
 */
export async function decideWhetherToStage(
  services: Services,
  workflows: WorkflowTexts,
  tip: string | undefined,
  { staged, ask, yes, dryRun, withTerminal }: InitOptions,
): Promise<boolean> {
  if (staged !== undefined) return staged
  const { root, packages } = services.project
  const isNew =
    !root.ownSettings.publishTo && ![...workflows.values()].some((text) => DRIPIP_RELEASE_COMMAND_PATTERN.test(text))
  if (!ask || !withTerminal || yes || dryRun || !isNew || packages.every(({ isPrivate }) => isPrivate)) return false
  return !!tip && (await isRepositoryPublic(services, tip)) && ask(STAGING_QUESTION, [])
}

/** Tests for a public repository by downloading a file with no token, as anyone who installs a build from git must. */
async function isRepositoryPublic({ context, forge, project }: Services, commit: string): Promise<boolean> {
  if (!forge) return false
  const url = `${forge.links.raw}/${commit}/${encodeURI(posix.join(project.root.folder, 'package.json'))}`
  const response = await sendHttpRequest(context, url).catch(() => undefined)
  return !!response?.ok && parseJsonObject(await response.text()) !== undefined
}

export function planBuildsInGitSetting({ root }: Project): InitAction[] {
  if (arePreviewsAndPrBuildsKeptInGit(root.ownSettings)) return []
  const edit = makeSettingEdit(root, 'publishTo', { pr: 'git', preview: 'git' })
  return combineEditsIntoAction([edit], 'Set "publishTo" to "git"')
}
