import type { Services } from '../../connect/services.ts'
import { findTrunk } from '../../gather/branch.ts'
import { parseBranchName } from '../../git/git.ts'
import { truncate } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import { listSelectedPackages, type Project } from '../../project/project.ts'
import type { Problem } from '../../public/problem.ts'
import { readEditedProject } from '../edits/edited-project.ts'
import type { InitAction, ManifestEdit } from '../edits/init-action.ts'
import { groupEditsIntoActions } from '../edits/manifest-edits.ts'
import { findMembersWithoutStable } from '../past-releases/members-without-stable.ts'
import { type LastStableLookup, type PastReleases, readLastStables } from '../past-releases/past-releases.ts'
import { planPointerTagsSetting } from '../settings/pointer-tags.ts'
import { planGoTagFormats } from '../settings/without-manifest.ts'
import type { WorkflowTexts } from '../workflow/existing-workflows.ts'
import { planPackagesSetting } from './listed-packages.ts'
import type { OldPackageSettings, OldToolSettings } from './old-tool-settings.ts'
import { describeSettingsLeftBehind, readOldTools } from './old-tools.ts'
import {
  type OldSettingsByName,
  planBranchSettings,
  planCommitTypeSettings,
  planPublishDirectories,
  planReleasedCommentSetting,
  planUnreleasedMemberSettings,
} from './settings.ts'
import { findPastTagFormats } from './tag-formats.ts'
import { planGroupsAndTagFormats } from './tag-settings.ts'
import { asStrings } from './tool-config.ts'
import { planUntypedSetting } from './untyped-commits.ts'
import { planVersionFiles } from './version-files.ts'

export interface MigrationPlan {
  oldTools: OldToolSettings[]
  oldSettingsByName: OldSettingsByName
  /** The project with its new settings, but still with its old versions in package.json. */
  project: Project
  /** Each package's tags and last stable, as read without the new settings. */
  lookUpOldStable: LastStableLookup
  actions: InitAction[]
  warnings: Problem[]
}

/** Turns what other tools' settings, the tags and the history say into dripip's settings. */
export async function planMigration(
  services: Services,
  past: PastReleases,
  workflows: WorkflowTexts,
): Promise<MigrationPlan> {
  const { repository } = services
  const branches = [...past.refs.tips.keys()].flatMap((ref) => parseBranchName(ref) ?? [])
  const [tools, lookUpOldStable] = await Promise.all([
    readOldTools({ project: services.project, repositoryRoot: repository.root, branches, workflows }),
    readLastStables(services, past, services.project.packages),
  ])
  const oldSettings = new Map<string, OldPackageSettings>(
    tools.toReversed().flatMap(({ packages }) => Object.entries(packages)),
  )
  const membership = [
    ...(await planPackagesSetting(services.project)),
    ...planUnreleasedMemberSettings(
      services.project,
      oldSettings,
      findMembersWithoutStable(services, past, lookUpOldStable),
    ),
  ]
  const project = await readEditedProject(services, membership)
  const packages = listSelectedPackages(project)

  const formats = await findPastTagFormats({ ...services, project }, past, oldSettings, lookUpOldStable)
  for (const name of formats.outdated) oldSettings.set(name, { ...oldSettings.get(name), recorded: undefined })
  const tagging = planGroupsAndTagFormats(
    project,
    formats,
    tools.flatMap(({ groups }) => groups ?? []),
  )
  const branching = planBranchSettings(project.root, tools, findTrunk(services, past.refs), branches)
  const stamping = await planVersionFiles(
    // dripip builds nothing for a package without a manifest, so a placeholder in its files would never be replaced.
    packages
      .filter(({ hasNoPackageJson }) => !hasNoPackageJson)
      .map((pkg) => ({
        pkg,
        patterns: oldSettings.get(pkg.name)?.versionFiles ?? [],
        versions: asStrings([
          pkg.json.version,
          oldSettings.get(pkg.name)?.recorded?.version,
          lookUpOldStable(pkg).lastStable?.version.version,
        ]),
      })),
    repository.root,
  )
  const edits = [
    ...membership,
    ...tagging.edits,
    ...planGoTagFormats(packages, ({ dir }) =>
      tagging.edits.some(({ manifest, path }) => manifest.dir === dir && path[1] === 'tagFormat'),
    ),
    ...branching.edits,
    ...planCommitTypeSettings(project, tools),
    ...planReleasedCommentSetting(project.root, tools),
    ...(await planUntypedSetting({ ...services, project }, past, tools, lookUpOldStable)),
    ...planPublishDirectories(packages, oldSettings),
    ...stamping.edits,
  ]
  const tagged = await readEditedProject(services, edits)
  edits.push(...planPointerTagsSetting(tagged, past, await readLastStables(services, past, tagged.packages)))
  const refused = [...tagging.leftBehind, ...branching.leftBehind]
  const fix = 'Fix "groups" or "branches" under "dripip" in package.json, if you still need that.'
  return {
    oldTools: tools,
    oldSettingsByName: oldSettings,
    project: await readEditedProject(services, edits),
    lookUpOldStable,
    actions: [...groupEditsIntoActions(edits, (edit) => describeSettingEdit(edit, edits)), ...stamping.actions],
    warnings: [
      ...describeSettingsLeftBehind(tools),
      ...(refused.length > 0
        ? [createProblem('setup_incomplete', `Not carried over: ${refused.join('; ')}.`, fix)]
        : []),
      ...stamping.warnings,
    ],
  }
}

/** A setting with many different values across members is described without them, so that it takes one line. */
function describeSettingEdit({ path, value }: ManifestEdit, all: readonly ManifestEdit[]): string {
  const name = path[0] === 'dripip' ? `"${path[1]}"` : path.join('.')
  const values = new Set(all.filter((edit) => edit.path[1] === path[1]).map((edit) => JSON.stringify(edit.value)))
  return values.size > 3 ? `Set ${name}` : `Set ${name} to ${truncate(JSON.stringify(value), 80)}`
}
