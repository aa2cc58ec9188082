import type { Services } from '../../connect/services.ts'
import type { Git } from '../../git/git.ts'
import { readCommits } from '../../git/history.ts'
import { isUntyped, parseCommit } from '../../plan/commits/commit.ts'
import { PLACEHOLDER } from '../../public/own-version.ts'
import type { ManifestEdit } from '../action.ts'
import type { Past, StartOf } from '../past-releases.ts'
import { setting } from '../setting-edit.ts'
import type { Legacy } from './old-setup.ts'

const SAMPLE = 50
/** Fewer commits than this show no habit. */
const FEWEST = 3
/** What git hosts, bots and release tools write says nothing of the authors' habits. */
const NOT_BY_AUTHORS =
  /^(v?\d+\.\d+\.\d+|Release v?\d|Publish$|Version Packages|Bump |Initial commit|chore.{0,40}release)/i

/** Whether most recent commits have no type, so that dripip would find nothing to release in more like them. */
async function isHistoryUntyped(git: Git, head: string): Promise<boolean> {
  const shas = await git.lines(['rev-list', '--no-merges', `--max-count=${SAMPLE}`, head, '--'])
  const commits = (await readCommits(git, shas)).map((raw) => parseCommit(raw))
  const written = commits.filter(({ subject }) => !NOT_BY_AUTHORS.test(subject))
  const untyped = written.filter(isUntyped).length
  return untyped >= FEWEST && untyped > written.length / 2
}

export async function untypedEdits(
  { git, repository, project: { root, packages } }: Services,
  { metadataByName }: Past,
  legacies: readonly Legacy[],
  before: StartOf,
): Promise<ManifestEdit[]> {
  const isMoving = legacies.length > 0 || packages.some(({ json, isBare }) => !isBare && json.version !== PLACEHOLDER)
  const wasReleased = packages.some((pkg) => before(pkg).lastStable || metadataByName.get(pkg.name)?.versions.size)
  if (!isMoving || !wasReleased || root.ownSettings.untyped || legacies.some(({ readsTypes }) => readsTypes)) return []
  if (packages.some(({ settings }) => settings.preset)) return []
  return (await isHistoryUntyped(git, repository.head)) ? [setting(root, 'untyped', 'patch')] : []
}
