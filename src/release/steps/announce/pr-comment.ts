import type { Comment, Forge } from '../../../forge/forge.ts'
import { type Build, readInstallBlock, showBuild, showInstallBlock } from '../../../notes/install-from-git.ts'
import { installCommand } from '../../../npm/install-command.ts'
import { isOvertaken } from '../../../plan/versions/pointers.ts'
import { prDistTag, prVersionsIn } from '../../../plan/versions/pr-version.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { shortSha } from '../../../primitives/text.ts'
import type { Job } from '../../job.ts'
import { placePointers } from '../../place-pointers.ts'
import type { Run } from '../../run.ts'

const MARKER = '<!-- dripip:pull-request -->'
const INSTALL = /^npm install (\S+)@(\S+)( --save-exact)?\r?$/gm
/** Keeps the comment under a forge's limit of 65,536 characters, whatever the names. */
const [MOST_PACKAGES, MOST_CHARACTERS] = [200, 60_000]

/** A reply that quotes our comment has the marker too, but not at its start. */
async function ownComment({ pullRequests }: Forge, number: number): Promise<Comment | undefined> {
  return (await pullRequests.comments(number)).find(({ body }) => body.startsWith(MARKER))
}

/** The version that a comment gives for each package. */
function versionsIn(body = ''): Map<string, string> {
  return new Map([...body.matchAll(INSTALL)].map(([, name = '', version = '']) => [name, version]))
}

function countOf(version: string): number {
  return prVersionsIn([version])[0]?.count ?? 0
}

export async function isCommented(
  forge: Forge,
  number: number,
  { pkg, version, pointerTargets }: Release,
  build: Build | undefined,
): Promise<boolean> {
  if (isOvertaken(pointerTargets)) return true
  const comment = await ownComment(forge, number).catch(() => undefined)
  return build ? !!comment?.body.includes(build.url) : versionsIn(comment?.body).get(pkg.name) === version
}

/** Keeps one comment, which also lists what other runs released for this commit. Gives its address. */
export async function postComment(run: Run, forge: Forge, number: number, jobs: readonly Job[]): Promise<string> {
  const comment = await ownComment(forge, number)
  const sha = shortSha(jobs[0]?.release.commit ?? '')
  const explain = run.facts.goesToGit ? explainBuildsInGit : explainBuildsOnNpm
  const { isLate, paragraphs } = await explain({ run, number, jobs, sha, earlier: comment?.body ?? '' })
  if (comment && isLate) return comment.url
  const body = [`${MARKER}\nThis ${forge.pullRequests.noun} can be installed, as of ${sha}:`, ...paragraphs].join(
    '\n\n',
  )
  return comment?.body === body ? comment.url : forge.pullRequests.writeComment(number, body, comment)
}

interface Occasion {
  run: Run
  number: number
  jobs: readonly Job[]
  sha: string
  /** The comment as it is now. */
  earlier: string
}

/** A late run must not put older versions back. */
interface Explanation {
  isLate: boolean
  paragraphs: string[]
}

function explainBuildsOnNpm({ number, jobs, sha, earlier }: Occasion): Explanation {
  const shown = versionsIn(earlier)
  // A version that the registry showed to this run was weighed when pointing.
  const isLate = jobs.some(({ release, metadata }) => {
    const version = shown.get(release.pkg.name) ?? ''
    return countOf(version) > countOf(release.version) && !metadata?.versions.has(version)
  })
  const sameCommit = [...shown].filter(([, version]) => version.endsWith(sha))
  const versions = new Map([...sameCommit, ...jobs.map(({ release }) => [release.pkg.name, release.version] as const)])
  const commands = [...versions].slice(0, MOST_PACKAGES).map(([name, version]) => installCommand([{ name, version }]))
  const onDistTag = `The dist-tag \`${prDistTag(number)}\` follows its newest build. pnpm and Yarn avoid versions under a day old, so give them the exact version: by the dist-tag, pnpm may pick another build.`
  return { isLate, paragraphs: [['```sh', ...commands, '```'].join('\n'), onDistTag] }
}

async function explainBuildsInGit({ run, jobs, sha, earlier }: Occasion): Promise<Explanation> {
  const snapshot = await run.watcher.look()
  const placed = await Promise.all(jobs.map((job) => placePointers(run, job, snapshot)))
  const sections = new Map([
    ...readInstallBlock(earlier).flatMap(({ name, version, section }) =>
      version.endsWith(sha) ? [[name, section] as const] : [],
    ),
    ...jobs.flatMap(({ build }) => (build ? [[build.name, showBuild(build)] as const] : [])),
  ])
  const caution =
    '**Nobody has reviewed this code.** It comes from a fork or a bot, and installing it runs its scripts.'
  return {
    isLate: placed.some(({ pointerTargets }) => isOvertaken(pointerTargets)),
    paragraphs: [
      ...(run.pullRequest?.isOutside ? [caution] : []),
      showInstallBlock([...sections.values()], MOST_CHARACTERS),
    ],
  }
}
