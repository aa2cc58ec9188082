import type { Services } from '../../connect/services.ts'
import { findTrunk } from '../../gather/detect-current-branch-and-trunk.ts'
import { parseBranchName } from '../../git/run-git.ts'
import { truncate } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import { listSelectedPackages, type Project } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import type { InitAction, ManifestEdit } from '../edits/init-action.ts'
import { readProjectAsIfEdited } from '../edits/project-as-if-edited.ts'
import { groupEditsIntoActions } from '../edits/write-manifest-edits.ts'
import { findMembersWithoutStable } from '../past-releases/members-without-stable.ts'
import { buildLastStableLookup, type LastStableLookup, type PastReleases } from '../past-releases/past-releases.ts'
import { planPointerTagsSetting } from '../settings/keep-major-minor-pointer-tags.ts'
import type { WorkflowTexts } from '../workflow/read-existing-workflows.ts'
import { planBranchSettings } from './branch-settings.ts'
import { planCommitTypeSettings } from './commit-type-settings.ts'
import { findPastTagFormats } from './detect-tag-formats.ts'
import { planMemberExclusions } from './excluded-packages.ts'
import { planGoTagFormats, planGroupsAndTagFormats } from './groups-and-tag-format-settings.ts'
import { planPackagesSetting } from './old-tool-package-folders.ts'
import type { OldPackageSettings, OldToolSettings } from './old-tool-types.ts'
import { planPlaceholderInVersionFiles } from './placeholder-in-version-files.ts'
import {
  type OldSettingsByPackageName,
  planPublishDirectories,
  planReleasedCommentSetting,
} from './publish-folder-and-comment-settings.ts'
import { describeUnmigratedSettings, readSettingsOfOldTools } from './read-and-check-old-tools.ts'
import { asStrings } from './read-config-file.ts'
import { planUntypedSetting } from './untyped-commits-setting.ts'

export interface MigrationPlan {
  oldTools: OldToolSettings[]
  oldSettingsByName: OldSettingsByPackageName
  /** The project with its new settings, but still with its old versions in package.json. */
  project: Project
  /** Looks up a package's git tags and last stable version, as dripip reads them before `init` adds any setting. */
  lookUpOldStable: LastStableLookup
  actions: InitAction[]
  warnings: Problem[]
}

/** Derives dripip's settings from the old tools' settings, the tags and the commits. */
export async function planMigration(
  services: Services,
  past: PastReleases,
  workflows: WorkflowTexts,
): Promise<MigrationPlan> {
  const { repository } = services
  const branches = [...past.refs.tips.keys()].flatMap((ref) => parseBranchName(ref) ?? [])
  const [oldTools, lookUpOldStable] = await Promise.all([
    readSettingsOfOldTools({ project: services.project, repositoryRoot: repository.root, branches, workflows }),
    buildLastStableLookup(services, past, services.project.packages),
  ])
  const oldSettingsByName = new Map<string, OldPackageSettings>(
    oldTools.toReversed().flatMap(({ packages }) => Object.entries(packages)),
  )
  const withoutStable = findMembersWithoutStable(services, past, lookUpOldStable)
  const membership = [
    ...(await planPackagesSetting(services.project)),
    ...planMemberExclusions(services.project, oldSettingsByName, withoutStable),
  ]
  const project = await readProjectAsIfEdited(services, membership)
  const packages = listSelectedPackages(project)

  const formats = await findPastTagFormats({ ...services, project }, past, oldSettingsByName, lookUpOldStable)
  for (const name of formats.outdated)
    oldSettingsByName.set(name, { ...oldSettingsByName.get(name), recorded: undefined })
  const oldGroups = oldTools.flatMap(({ groups }) => groups ?? [])
  const tagging = planGroupsAndTagFormats(project, formats, oldGroups)
  const branching = planBranchSettings(project.root, oldTools, findTrunk(services, past.refs), branches)
  // We leave the version in the files of a package with no package.json, since dripip would never fill it in there.
  const built = packages.filter(({ hasNoPackageJson }) => !hasNoPackageJson)
  const versionFiles = built.map((pkg) => {
    const old = oldSettingsByName.get(pkg.name)
    const versions = [pkg.json.version, old?.recorded?.version, lookUpOldStable(pkg).lastStable?.version.version]
    return { pkg, patterns: old?.versionFiles ?? [], versions: asStrings(versions) }
  })
  const stamping = await planPlaceholderInVersionFiles(versionFiles, repository.root)
  const edits = [
    ...membership,
    ...tagging.edits,
    ...planGoTagFormats(packages, ({ dir }) =>
      tagging.edits.some(({ manifest, path }) => manifest.dir === dir && path[1] === 'tagFormat'),
    ),
    ...branching.edits,
    ...planCommitTypeSettings(project, oldTools),
    ...planReleasedCommentSetting(project.root, oldTools),
    ...(await planUntypedSetting({ ...services, project }, past, oldTools, lookUpOldStable)),
    ...planPublishDirectories(packages, oldSettingsByName),
    ...stamping.edits,
  ]
  const tagged = await readProjectAsIfEdited(services, edits)
  edits.push(...planPointerTagsSetting(tagged, past, await buildLastStableLookup(services, past, tagged.packages)))
  const leftBehind = [...tagging.leftBehind, ...branching.leftBehind]
  const summary = `Not carried over: ${leftBehind.join('; ')}.`
  const fix = 'Fix "groups" or "branches" under "dripip" in package.json, if you still need that.'
  return {
    oldTools,
    oldSettingsByName,
    project: await readProjectAsIfEdited(services, edits),
    lookUpOldStable,
    actions: [...groupEditsIntoActions(edits, (edit) => describeSettingEdit(edit, edits)), ...stamping.actions],
    warnings: [
      ...describeUnmigratedSettings(oldTools),
      ...(leftBehind.length > 0 ? [createProblem('setup_incomplete', summary, fix)] : []),
      ...stamping.warnings,
    ],
  }
}

/**
 * Words a setting for the plan that `init` prints. If packages get many different values, we omit them to save lines.
 */
function describeSettingEdit({ path, value }: ManifestEdit, all: readonly ManifestEdit[]): string {
  const name = path[0] === 'dripip' ? `"${path[1]}"` : path.join('.')
  const values = new Set(all.filter((edit) => edit.path[1] === path[1]).map((edit) => JSON.stringify(edit.value)))
  return values.size > 3 ? `Set ${name}` : `Set ${name} to ${truncate(JSON.stringify(value), 80)}`
}
