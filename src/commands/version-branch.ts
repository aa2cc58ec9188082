import { openFullCheckoutForWriting, type Services } from '../connect/services.ts'
import { runInNewContext, runWithProgress } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { findTrunk } from '../gather/detect-current-branch-and-trunk.ts'
import { fetchRefTip, fetchVersionTags } from '../gather/fetch-tags-and-track-branch-tip.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { resolveCommit } from '../git/query-checkout.ts'
import { toTagRef, writeTagObjects } from '../git/read-and-write-tags.ts'
import { readReachableShas } from '../git/read-commits-and-blobs.ts'
import { parseBranchName, toBranchRef } from '../git/run-git.ts'
import { NO_REMOTE_PROBLEM } from '../plan/checks/release-branch-and-remote-sync.ts'
import { groupTagsByPackage, type VersionTag } from '../plan/history/parse-version-tags.ts'
import {
  formatVersionBranchName,
  formatVersionBranchStartTag,
  getFirstVersionAboveBranchRange,
  isInVersionBranchRange,
  parseVersionBranchName,
  type VersionBranchRange,
} from '../plan/history/version-branch-names-and-ranges.ts'
import { shortenSha } from '../primitives/text.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { Failure, fail } from '../problems/problem.ts'
import type { Package } from '../project/read-project.ts'
import { isPointerTagEnabled } from '../project/settings.ts'
import type { VersionBranchOptions } from '../public/library-option-types.ts'
import type { VersionBranch } from '../public/maintenance-documents.ts'
import type { Exception } from '../public/release-documents.ts'

/** The main branch, or a version branch such as `v2`, as it is on the remote. */
interface RemoteReleaseBranch {
  name: string
  line: VersionBranchRange | undefined
  commits: Set<string>
}

export function versionBranch(options: VersionBranchOptions): Promise<VersionBranch | Exception> {
  return runInNewContext(options, async (context) => {
    const fix = 'Name a major such as 2, or a minor such as 3.3.'
    const line =
      parseVersionBranchName(String(options.line)) ??
      fail('invalid_usage', `"${options.line}" is no line of versions.`, fix)
    const services = await openFullCheckoutForWriting(context, options)
    const { git, remote } = services
    if (!remote) throw new Failure(NO_REMOTE_PROBLEM)
    const packages = findPackagesForVersionBranch(services)
    const refs = await runWithRetries(context, () => remote.list())
    const tagsOf = groupTagsByPackage(refs.tags, packages)
    await fetchVersionTags(services, { refs, tagsOf })
    const branches = await readReleaseBranches(services, refs)
    const existing = branches.find(
      (branch) => branch.line && formatVersionBranchName(branch.line) === formatVersionBranchName(line),
    )
    const branch = existing?.name ?? chooseVersionBranchName(line, packages, refs)
    const markers = [...new Set(packages.map(({ namespace }) => formatVersionBranchStartTag(namespace, line)))]

    const stables = packages.flatMap((pkg) => tagsOf(pkg).stables).sort((a, b) => b.version.compare(a.version))
    // A hand-made branch may have its own stables, but its start tag (`vb2`) goes on the last one before it forked.
    const isForkPoint = ({ commit }: VersionTag): boolean =>
      branches.some((other) => hasWiderRange(other, line) && other.commits.has(commit))
    const newest = stables.find((tag) => isInVersionBranchRange(tag.version, line) && (!existing || isForkPoint(tag)))
    const markedCommit = existing && refs.tags.get(markers[0] as string)?.commit
    const commit = markedCommit ?? (await findVersionBranchStartCommit(services, options.from, newest, line))
    if (!markedCommit)
      await checkVersionBranchStartCommit(services, { line, branch, commit, stables, branches, existing })

    const missing = markers.flatMap((name) => (refs.tags.has(name) ? [] : { name, commit }))
    const newBranch = existing ? [] : [{ ref: toBranchRef(branch), object: commit }]
    const created = [...newBranch.map(({ ref }) => ref), ...missing.map(({ name }) => toTagRef(name))]
    if (!options.dryRun && created.length > 0) {
      const updates = [...newBranch, ...(await writeTagObjects(git, missing))]
      await runWithProgress(context, `Push ${[branch, ...markers].join(' and ')} to ${remote.name}`, () =>
        runWithRetries(context, () => remote.push(updates)),
      )
      // We set the upstream as `git push -u` would, so that `git pull` works on the new branch.
      if (!existing) await git.attempt(['branch', `--set-upstream-to=refs/remotes/${remote.name}/${branch}`, branch])
    }
    const above = getFirstVersionAboveBranchRange(line).version
    const dryRun = options.dryRun === true
    return createOkDocument(context, 'version_branch', { branch, commit, markers, created, above, dryRun })
  })
}

/** Names the branch `v1`, or `1.x` if that would clash with an existing or future git tag `v1`. */
function chooseVersionBranchName(line: VersionBranchRange, packages: readonly Package[], { tags }: RemoteRefs): string {
  const name = formatVersionBranchName(line)
  const movesMajorMinorTags = packages.some(
    ({ settings }) => isPointerTagEnabled(settings, 'major') || isPointerTagEnabled(settings, 'minor'),
  )
  return movesMajorMinorTags || tags.has(name) ? `${name.slice(1)}.x` : name
}

function findPackagesForVersionBranch({ project }: Services): Package[] {
  const owner = project.chosen ?? project.packages.find(({ namespace, isMember }) => !namespace || !isMember)
  if (!owner)
    fail('invalid_usage', 'In a monorepo a line belongs to one member, or to its group.', 'Name it with --package.')
  return [owner, ...project.packages.filter((pkg) => pkg !== owner && owner.group.includes(pkg.name))]
}

async function readReleaseBranches(services: Services, refs: RemoteRefs): Promise<RemoteReleaseBranch[]> {
  const trunk = findTrunk(services, refs)
  const branches: RemoteReleaseBranch[] = []
  for (const [ref, tip] of refs.tips) {
    const name = parseBranchName(ref)
    if (!name) continue
    const line = name === trunk ? undefined : parseVersionBranchName(name)
    if (!line && name !== trunk) continue
    await runWithRetries(services.context, () => fetchRefTip(services, ref))
    branches.push({ name, line, commits: await readReachableShas(services.git, tip) })
  }
  return branches
}
/** True if the branch has a wider range that includes these versions, as main includes 2.x and `v2` includes 2.1.x. */
/** True if the branch could release these versions, as the main branch could release 2.x, and `v2` could 2.1.x. */
function hasWiderRange(branch: RemoteReleaseBranch, line: VersionBranchRange): boolean {
  return !branch.line || (isInVersionBranchRange(line, branch.line) && !isInVersionBranchRange(branch.line, line))
}

async function findVersionBranchStartCommit(
  { git }: Services,
  from: string | undefined,
  newest: VersionTag | undefined,
  line: VersionBranchRange,
): Promise<string> {
  const commit = from === undefined ? newest?.commit : await resolveCommit(git, from)
  if (commit) return commit
  if (from !== undefined)
    refuseVersionBranch(`--from ${from} is no commit of this repository.`, 'Check the spelling, or fetch it.')
  const fix = 'Release one first, or name a commit with --from.'
  refuseVersionBranch(`The line ${formatVersionBranchName(line)} has no stable to start from.`, fix)
}

interface VersionBranchStart {
  line: VersionBranchRange
  branch: string
  commit: string
  stables: VersionTag[]
  branches: RemoteReleaseBranch[]
  existing: RemoteReleaseBranch | undefined
}

async function checkVersionBranchStartCommit({ git }: Services, start: VersionBranchStart): Promise<void> {
  const { line, branch: own, commit, stables, branches, existing } = start
  const name = formatVersionBranchName(line)
  const sha = shortenSha(commit)
  if (existing && !existing.commits.has(commit)) {
    const fix = 'Merge that commit into it, or name one that it has with --from.'
    refuseVersionBranch(`The branch ${existing.name} exists, and lacks ${sha}.`, fix)
  }
  const local = !existing && (await resolveCommit(git, toBranchRef(own)))
  if (local && local !== commit)
    refuseVersionBranch(`Your own branch ${own} is not at ${sha}.`, `Rename it, or pass --from ${own}.`)
  const ancestors = await readReachableShas(git, commit)
  const last = stables.find((tag) => ancestors.has(tag.commit))
  if (last && last.version.compare(getFirstVersionAboveBranchRange(line)) >= 0)
    refuseVersionBranch(`${sha} comes after ${last.name}, which is above ${name}.`, 'Name an older commit.')

  for (const branch of branches.filter((other) => hasWiderRange(other, line) && !other.commits.has(commit))) {
    const branchStable = stables.find((tag) => branch.commits.has(tag.commit))
    if (!branchStable || branchStable.version.compare(getFirstVersionAboveBranchRange(line)) >= 0) continue
    const summary = `${branch.name} does not reach ${sha}, so it would go on releasing in ${name} beside the new branch.`
    const fix = `Start where the two still agree:  dripip version-branch ${name} --from ${branchStable.name}`
    refuseVersionBranch(summary, fix)
  }
}

function refuseVersionBranch(summary: string, fix: string): never {
  fail('invalid_version_branch', summary, fix)
}
