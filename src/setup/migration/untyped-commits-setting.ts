import type { Services } from '../../connect/services.ts'
import { readCommits } from '../../git/read-commits-and-blobs.ts'
import type { Git } from '../../git/run-git.ts'
import { isUntypedCommit, parseCommit } from '../../plan/commits/parse-commit.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import type { LastStableLookup, PastReleases } from '../past-releases/past-releases.ts'
import { needsPlaceholderVersion } from '../settings/placeholder-version-and-release-scripts.ts'
import type { OldToolSettings } from './old-tool-types.ts'

const COMMITS_TO_SAMPLE = 50
/** If fewer commits than this lack a type such as `fix:`, they may be accidents, so `init` adds no setting for them. */
const MIN_UNTYPED_COMMITS = 3
/** Commits that git hosts, bots and release tools write say nothing about the authors' habits. */
const GENERATED_COMMIT_TITLE =
  /^(v?\d+\.\d+\.\d+|Release v?\d|Publish$|Version Packages|Bump |Initial commit|chore.{0,40}release)/i

/** Whether most recent commits lack a type such as `fix:`. dripip would release nothing for such commits. */
async function areMostRecentCommitsUntyped(git: Git, head: string): Promise<boolean> {
  const shas = await git.lines(['rev-list', '--no-merges', `--max-count=${COMMITS_TO_SAMPLE}`, head, '--'])
  const commits = (await readCommits(git, shas)).map((raw) => parseCommit(raw))
  const written = commits.filter(({ subject }) => !GENERATED_COMMIT_TITLE.test(subject))
  const untyped = written.filter(isUntypedCommit).length
  return untyped >= MIN_UNTYPED_COMMITS && untyped > written.length / 2
}

export async function planUntypedSetting(
  { git, repository, project: { root, packages } }: Services,
  { metadataByName }: PastReleases,
  oldTools: readonly OldToolSettings[],
  lookUpStable: LastStableLookup,
): Promise<ManifestEdit[]> {
  const isMigrating = oldTools.length > 0 || packages.some(needsPlaceholderVersion)
  const wasReleased = packages.some(
    (pkg) => lookUpStable(pkg).lastStable || metadataByName.get(pkg.name)?.versions.size,
  )
  if (!isMigrating || !wasReleased || root.ownSettings.untyped || oldTools.some(({ readsTypes }) => readsTypes))
    return []
  if (packages.some(({ settings }) => settings.preset)) return []
  return (await areMostRecentCommitsUntyped(git, repository.head)) ? [makeSettingEdit(root, 'untyped', 'patch')] : []
}
