import type { Services } from '../../connect/services.ts'
import type { Git } from '../../git/git.ts'
import { readCommits } from '../../git/history.ts'
import { isUntypedCommit, parseCommit } from '../../plan/commits/commit.ts'
import { PLACEHOLDER_VERSION } from '../../public/own-version.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-edit.ts'
import type { LastStableLookup, PastReleases } from '../past-releases/past-releases.ts'
import type { OldToolSettings } from './old-tool-settings.ts'

const COMMITS_TO_SAMPLE = 50
/** Fewer untyped commits than this do not show a habit. */
const MIN_UNTYPED_COMMITS = 3
/** Subjects that git hosts, bots and release tools write say nothing about the authors' habits. */
const GENERATED_SUBJECT =
  /^(v?\d+\.\d+\.\d+|Release v?\d|Publish$|Version Packages|Bump |Initial commit|chore.{0,40}release)/i

/** Whether most recent commits have no type, so that dripip would find nothing to release in more like them. */
async function isHistoryUntyped(git: Git, head: string): Promise<boolean> {
  const shas = await git.lines(['rev-list', '--no-merges', `--max-count=${COMMITS_TO_SAMPLE}`, head, '--'])
  const commits = (await readCommits(git, shas)).map((raw) => parseCommit(raw))
  const written = commits.filter(({ subject }) => !GENERATED_SUBJECT.test(subject))
  const untyped = written.filter(isUntypedCommit).length
  return untyped >= MIN_UNTYPED_COMMITS && untyped > written.length / 2
}

export async function planUntypedSetting(
  { git, repository, project: { root, packages } }: Services,
  { metadataByName }: PastReleases,
  oldTools: readonly OldToolSettings[],
  before: LastStableLookup,
): Promise<ManifestEdit[]> {
  const isMoving =
    oldTools.length > 0 ||
    packages.some(({ json, hasNoPackageJson }) => !hasNoPackageJson && json.version !== PLACEHOLDER_VERSION)
  const wasReleased = packages.some((pkg) => before(pkg).lastStable || metadataByName.get(pkg.name)?.versions.size)
  if (!isMoving || !wasReleased || root.ownSettings.untyped || oldTools.some(({ readsTypes }) => readsTypes)) return []
  if (packages.some(({ settings }) => settings.preset)) return []
  return (await isHistoryUntyped(git, repository.head)) ? [makeSettingEdit(root, 'untyped', 'patch')] : []
}
