// `init --staged` sets up what npm recommends: PR builds and previews stay in git, and CI may only stage a stable.

import { posix } from 'node:path'
import type { Services } from '../connect/services.ts'
import { request } from '../http/request.ts'
import { objectIn } from '../primitives/objects.ts'
import type { Project } from '../project/project.ts'
import { keepsAllBuildsInGit } from '../project/settings.ts'
import type { InitOptions } from '../public/options.ts'
import type { Action } from './action.ts'
import { editing } from './edits.ts'
import { setting } from './setting-edit.ts'
import { RELEASES_WITH_DRIPIP, type Workflows } from './workflow/existing.ts'

const STAGING_QUESTION =
  'Keep pull requests and previews in git, and let CI only stage stables for your approval? npm recommends that.'

/** The --staged flag decides. Without it the user is asked, but only when a public repository is first set up. */
export async function chooseStaged(
  services: Services,
  workflows: Workflows,
  tip: string | undefined,
  { staged, ask, yes, dryRun, withTerminal }: InitOptions,
): Promise<boolean> {
  if (staged !== undefined) return staged
  const { root, packages } = services.project
  const isNew = !root.ownSettings.publishTo && ![...workflows.values()].some((text) => RELEASES_WITH_DRIPIP.test(text))
  if (!ask || !withTerminal || yes || dryRun || !isNew || packages.every(({ isPrivate }) => isPrivate)) return false
  return !!tip && (await isRepositoryPublic(services, tip)) && ask(STAGING_QUESTION, [])
}

/** Builds in git need only that anyone can download a file, and this test works the same on every git host. */
async function isRepositoryPublic({ context, forge, project }: Services, commit: string): Promise<boolean> {
  if (!forge) return false
  const url = `${forge.links.raw}/${commit}/${encodeURI(posix.join(project.root.folder, 'package.json'))}`
  const response = await request(context, url).catch(() => undefined)
  return !!response?.ok && objectIn(await response.text()) !== undefined
}

export function stagedActions({ root }: Project): Action[] {
  if (keepsAllBuildsInGit(root.ownSettings)) return []
  return editing([setting(root, 'publishTo', { pr: 'git', preview: 'git' })], 'Set "publishTo" to "git"')
}
