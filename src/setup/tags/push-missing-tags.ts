import type { Services } from '../../connect/services.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import type { GitRemote } from '../../git/fetch-and-push.ts'
import { toTagRef, writeTagObjects } from '../../git/read-and-write-tags.ts'
import { applyBump, ZERO_VERSION } from '../../plan/commits/semver-arithmetic.ts'
import { formatVersionTag } from '../../plan/history/package-history.ts'
import type { TagCommits } from '../../plan/history/parse-version-tags.ts'
import { formatShortList, quoteForShell, shortenSha } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import { listSelectedPackages, type Package } from '../../project/read-project.ts'
import { DEFAULT_PREVIEW_TAG } from '../../project/settings.ts'
import type { Problem } from '../../public/problem.ts'
import type { InitAction } from '../edits/init-action.ts'
import { copyPackagesWithPlaceholderVersion } from '../edits/project-as-if-edited.ts'
import type { MigrationPlan } from '../migration/plan-migration.ts'
import { buildLastStableLookup, type PastReleases } from '../past-releases/past-releases.ts'
import { findWorkflowsStartedByTags } from '../workflow/find-conflicting-workflows.ts'
import type { WorkflowTexts } from '../workflow/read-existing-workflows.ts'
import { findCommitsToTag, type MissingTagWithCommit } from './commits-to-tag.ts'
import {
  findMissingTags,
  findNeverPublishedManifestVersions,
  type MissingTag,
  type PastReleaseEvidence,
} from './find-untagged-releases.ts'

export interface MissingTagsPlan {
  /** The version in package.json, if the project is a single package that was never published. */
  firstVersion?: string | undefined
  actions: InitAction[]
  /** The remote's tags, plus those that `init` will push. */
  tagsAfter: TagCommits
  obstacles: Problem[]
  warnings: Problem[]
  exampleTagNames: string[]
}

/** Plans a tag for each package's last release if the remote has none, in the format that the new settings give. */
export async function planMissingTags(
  services: Services,
  past: PastReleases,
  migration: MigrationPlan,
  workflows: WorkflowTexts,
): Promise<MissingTagsPlan> {
  const { project, remote } = services
  const after = await buildLastStableLookup(services, past, copyPackagesWithPlaceholderVersion(project.packages))
  const evidence = listSelectedPackages(project).map((pkg) => ({
    pkg,
    start: after(pkg),
    formerTag: migration.lookUpOldStable(pkg).lastStable,
    metadata: past.metadataByName.get(pkg.name),
    recorded: migration.oldSettingsByName.get(pkg.name)?.recorded,
  }))
  const missing = findMissingTags(evidence).filter(({ name }) => !past.refs.tags.has(name))
  const tags = await findCommitsToTag(services, past, missing)
  const isPublished = ({ version, evidence }: MissingTag): boolean =>
    evidence.some(({ metadata }) => metadata?.versions.has(version) ?? true)
  const found = tags.filter(({ commit }) => commit)
  const pushable = remote ? found.filter(isPublished) : []
  const withoutCommit = tags.filter(({ commit }) => !commit)
  const unpushable = found.filter((tag) => !pushable.includes(tag))
  const whyUnpushable = remote ? 'the registry does not show that' : 'there is no remote to tag it on'
  const neverPublished = findNeverPublishedManifestVersions(evidence, missing)
  return {
    firstVersion: project.packages.length === 1 ? neverPublished[0]?.[1] : undefined,
    actions: remote && pushable.length > 0 ? [planTagPush(services, remote, pushable, workflows)] : [],
    tagsAfter: new Map([...past.refs.tags, ...pushable.map(({ name, commit = '' }) => [name, { commit }] as const)]),
    obstacles: [
      ...describeUntaggedReleases(withoutCommit, 'no commit here has that version', remote),
      ...describeUntaggedReleases(unpushable, whyUnpushable, remote),
    ],
    warnings: describeNeverPublishedVersions(neverPublished),
    exampleTagNames: evidence.flatMap(listSampleFutureTagNames),
  }
}

function planTagPush(
  { context, git }: Services,
  remote: GitRemote,
  tags: MissingTagWithCommit[],
  workflows: WorkflowTexts,
): InitAction {
  const apply = async (): Promise<void> => {
    const fresh = tags.flatMap(({ name, commit, object }) => (commit && !object ? [{ name, commit }] : []))
    const unpushed = tags.flatMap(({ name, object }) => (object ? [{ ref: toTagRef(name), object }] : []))
    const updates = [...unpushed, ...(await writeTagObjects(git, fresh))]
    await runWithRetries(context, () => remote.push(updates))
  }
  const labels = tags.map(({ name, commit = '' }) => `${shortenSha(commit)} as ${name}`)
  const names = tags.map(({ name }) => name)
  // We name any CI workflow that these tags would start, as a person pushes them while old workflows are still there.
  const started = findWorkflowsStartedByTags(workflows, names)
  const pushed = tags.length > 1 ? 'those tags of past releases' : 'that tag of a past release'
  const effect = started.length > 0 ? `, which starts ${started.join(', ')}` : ''
  const description = `Tag ${formatShortList(labels, 3)}, and push ${pushed}${effect}`
  return { description, reason: 'Versions come from tags from now on.', apply }
}

function describeUntaggedReleases(
  tags: readonly MissingTagWithCommit[],
  cause: string,
  remote: GitRemote | undefined,
): Problem[] {
  if (!tags[0]) return []
  const { name, commit } = tags[0]
  const labels = tags.map(({ version, evidence }) => `${evidence[0]?.pkg.name}@${version}`)
  const push = `git push ${quoteForShell(remote?.name ?? 'origin')} ${name}`
  const command = `git tag ${name} ${commit ? shortenSha(commit) : '<commit>'} && ${push}`
  const summary = `${formatListWithWas(labels)} released, and ${cause}.`
  const fix = `If the package is yours, tag the commit that it came from${formatLikewiseClause(labels)}:  ${command}`
  const names = tags.flatMap(({ evidence }) => evidence.map(({ pkg }) => pkg.name))
  return [createProblem('setup_incomplete', summary, fix, { tags: tags.map((tag) => tag.name), names })]
}

function describeNeverPublishedVersions(neverPublished: readonly [Package, string][]): Problem[] {
  if (!neverPublished[0]) return []
  const [pkg, version] = neverPublished[0]
  const labels = neverPublished.map(([{ name }, one]) => `${name}@${one}`)
  const summary = `${formatListWithWas(labels)} never published, and from now on versions come from commits and tags.`
  const packageFlag = pkg.isMember ? ` --package ${pkg.name}` : ''
  const fix = `To start at ${version}${formatLikewiseClause(labels)}:  dripip stable --release-as ${version}${packageFlag}`
  return [createProblem('setup_incomplete', summary, fix, { versions: labels })]
}

function formatListWithWas(labels: readonly string[]): string {
  return `${formatShortList(labels)} ${labels.length > 1 ? 'were' : 'was'}`
}

function formatLikewiseClause(labels: readonly string[]): string {
  return labels.length > 1 ? ', and likewise for the others' : ''
}

function listSampleFutureTagNames({ pkg, start }: PastReleaseEvidence): string[] {
  const { version } = applyBump(start.lastStable?.version ?? ZERO_VERSION, 'minor')
  const preview = pkg.settings.previewTag ?? DEFAULT_PREVIEW_TAG
  const pointers = ['latest', preview].map((name) => pkg.namespace + name)
  return [formatVersionTag(start, version), formatVersionTag(start, `${version}-${preview}.1`), ...pointers]
}
