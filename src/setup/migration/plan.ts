import type { Services } from '../../connect/services.ts'
import { findTrunk } from '../../gather/branch.ts'
import { branchOf } from '../../git/git.ts'
import { truncate } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import { type Project, selectedPackages } from '../../project/project.ts'
import type { Problem } from '../../public/problem.ts'
import type { Action, ManifestEdit } from '../action.ts'
import { goTagEdits } from '../bare-packages.ts'
import { readEditedProject } from '../edited-project.ts'
import { editingAlike } from '../edits.ts'
import { findHeldBack } from '../held-back.ts'
import { movingTagEdits } from '../moving-tags.ts'
import { type Past, readStarts, type StartOf } from '../past-releases.ts'
import type { Workflows } from '../workflow/existing.ts'
import { textsAt } from './config.ts'
import { packagesEdits } from './listed-packages.ts'
import type { Legacy, PackageLegacy } from './old-setup.ts'
import { leftBehindWarnings, readLegacies } from './old-tools.ts'
import { branchEdits, commentEdits, directoryEdits, ignoreEdits, type Said, typeEdits } from './settings.ts'
import { findFormats } from './tag-formats.ts'
import { tagEdits } from './tag-settings.ts'
import { untypedEdits } from './untyped.ts'
import { planVersionFiles } from './version-files.ts'

export interface Migration {
  legacies: Legacy[]
  said: Said
  /** The project with its new settings, but still with its old versions in package.json. */
  project: Project
  /** Each package's tags and last stable, as read without the new settings. */
  before: StartOf
  actions: Action[]
  warnings: Problem[]
}

/** Turns what other tools' settings, the tags and the history say into dripip's settings. */
export async function planMigration(services: Services, past: Past, workflows: Workflows): Promise<Migration> {
  const { repository } = services
  const branches = [...past.refs.tips.keys()].flatMap((ref) => branchOf(ref) ?? [])
  const [tools, before] = await Promise.all([
    readLegacies({ project: services.project, repositoryRoot: repository.root, branches, workflows }),
    readStarts(services, past, services.project.packages),
  ])
  const oldSettings = new Map<string, PackageLegacy>(
    tools.toReversed().flatMap(({ packages }) => Object.entries(packages)),
  )
  const membership = [
    ...(await packagesEdits(services.project)),
    ...ignoreEdits(services.project, oldSettings, findHeldBack(services, past, before)),
  ]
  const project = await readEditedProject(services, membership)
  const packages = selectedPackages(project)

  const formats = await findFormats({ ...services, project }, past, oldSettings, before)
  for (const name of formats.outdated) oldSettings.set(name, { ...oldSettings.get(name), recorded: undefined })
  const tagging = tagEdits(
    project,
    formats,
    tools.flatMap(({ groups }) => groups ?? []),
  )
  const branching = branchEdits(project.root, tools, findTrunk(services, past.refs), branches)
  const stamping = await planVersionFiles(
    // dripip builds nothing for a package without a manifest, so a placeholder in its files would never be replaced.
    packages
      .filter(({ isBare }) => !isBare)
      .map((pkg) => ({
        pkg,
        patterns: oldSettings.get(pkg.name)?.versionFiles ?? [],
        versions: textsAt([
          pkg.json.version,
          oldSettings.get(pkg.name)?.recorded?.version,
          before(pkg).lastStable?.version.version,
        ]),
      })),
    repository.root,
  )
  const edits = [
    ...membership,
    ...tagging.edits,
    ...goTagEdits(packages, ({ dir }) =>
      tagging.edits.some(({ manifest, path }) => manifest.dir === dir && path[1] === 'tagFormat'),
    ),
    ...branching.edits,
    ...typeEdits(project, tools),
    ...commentEdits(project.root, tools),
    ...(await untypedEdits({ ...services, project }, past, tools, before)),
    ...directoryEdits(packages, oldSettings),
    ...stamping.edits,
  ]
  const tagged = await readEditedProject(services, edits)
  edits.push(...movingTagEdits(tagged, past, await readStarts(services, past, tagged.packages)))
  const refused = [...tagging.leftBehind, ...branching.leftBehind]
  const fix = 'Fix "groups" or "branches" under "dripip" in package.json, if you still need that.'
  return {
    legacies: tools,
    said: oldSettings,
    project: await readEditedProject(services, edits),
    before,
    actions: [...editingAlike(edits, (edit) => describeSettingEdit(edit, edits)), ...stamping.actions],
    warnings: [
      ...leftBehindWarnings(tools),
      ...(refused.length > 0 ? [problem('setup_incomplete', `Not carried over: ${refused.join('; ')}.`, fix)] : []),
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
