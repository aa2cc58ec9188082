import type { Forge, ForgeComment } from '../../../forge/forge.ts'
import {
  type InstallableGitBuild,
  readInstallBlock,
  renderBuildInstallSection,
  renderInstallBlock,
} from '../../../notes/install-from-git.ts'
import { formatInstallCommand } from '../../../npm/install-command.ts'
import { hasLostAllPointers } from '../../../plan/versions/pointers.ts'
import { formatPrDistTag, parsePrVersions } from '../../../plan/versions/pr-version.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { shortenSha } from '../../../primitives/text.ts'
import type { Job } from '../../job.ts'
import type { ReleaseRun } from '../../run.ts'
import { refreshPointerTargets } from '../pointer-targets.ts'

const PR_COMMENT_MARKER = '<!-- dripip:pull-request -->'
const INSTALL_COMMAND_PATTERN = /^npm install (\S+)@(\S+)( --save-exact)?\r?$/gm
/** These limits keep the comment under a git host's 65,536 characters, however long the package names are. */
const MAX_PACKAGES = 200
const MAX_CHARACTERS = 60_000

/** A reply that quotes our comment has the marker too, but not at its start. */
async function findOwnPrComment({ pullRequests }: Forge, number: number): Promise<ForgeComment | undefined> {
  return (await pullRequests.listComments(number)).find(({ body }) => body.startsWith(PR_COMMENT_MARKER))
}

/** Maps each package's name to the version in the comment's install commands. */
function parseCommentVersions(body = ''): Map<string, string> {
  return new Map([...body.matchAll(INSTALL_COMMAND_PATTERN)].map(([, name = '', version = '']) => [name, version]))
}

function parseBuildCount(version: string): number {
  return parsePrVersions([version])[0]?.count ?? 0
}

export async function isPrCommentCurrent(
  forge: Forge,
  number: number,
  { pkg, version, pointerTargets }: Release,
  build: InstallableGitBuild | undefined,
): Promise<boolean> {
  if (hasLostAllPointers(pointerTargets)) return true
  const comment = await findOwnPrComment(forge, number).catch(() => undefined)
  return build ? !!comment?.body.includes(build.url) : parseCommentVersions(comment?.body).get(pkg.name) === version
}

/** Writes or updates our one comment, and returns its address. What other runs released for this commit stays listed. */
export async function postPrComment(
  run: ReleaseRun,
  forge: Forge,
  number: number,
  jobs: readonly Job[],
): Promise<string> {
  const comment = await findOwnPrComment(forge, number)
  const sha = shortenSha(jobs[0]?.release.commit ?? '')
  const compose = run.facts.goesToGit ? composeGitInstallText : composeNpmInstallText
  const { isLate, paragraphs } = await compose({ run, number, jobs, sha, currentBody: comment?.body ?? '' })
  if (comment && isLate) return comment.url
  const heading = `${PR_COMMENT_MARKER}\nThis ${forge.pullRequests.noun} can be installed, as of ${sha}:`
  const body = [heading, ...paragraphs].join('\n\n')
  return comment?.body === body ? comment.url : forge.pullRequests.writeComment(number, body, comment)
}

interface PrCommentInput {
  run: ReleaseRun
  number: number
  jobs: readonly Job[]
  sha: string
  currentBody: string
}

/** `isLate` is true if the comment must stay as it is, since this run would put older versions back. */
interface PrCommentContent {
  isLate: boolean
  paragraphs: string[]
}

function composeNpmInstallText({ number, jobs, sha, currentBody }: PrCommentInput): PrCommentContent {
  const shown = parseCommentVersions(currentBody)
  // The point step has compared our version with those that the registry lists, so only unlisted ones count here.
  const isLate = jobs.some(({ release, metadata }) => {
    const version = shown.get(release.pkg.name) ?? ''
    return parseBuildCount(version) > parseBuildCount(release.version) && !metadata?.versions.has(version)
  })
  const sameCommit = [...shown].filter(([, version]) => version.endsWith(sha))
  const versions = new Map([...sameCommit, ...jobs.map(({ release }) => [release.pkg.name, release.version] as const)])
  const commands = [...versions]
    .slice(0, MAX_PACKAGES)
    .map(([name, version]) => formatInstallCommand([{ name, version }]))
  const onDistTag = `The dist-tag \`${formatPrDistTag(number)}\` follows its newest build. pnpm and Yarn avoid versions under a day old, so give them the exact version: by the dist-tag, pnpm may pick another build.`
  return { isLate, paragraphs: [['```sh', ...commands, '```'].join('\n'), onDistTag] }
}

async function composeGitInstallText({ run, jobs, sha, currentBody }: PrCommentInput): Promise<PrCommentContent> {
  const snapshot = await run.watcher.takeSnapshot()
  const refreshed = await Promise.all(jobs.map((job) => refreshPointerTargets(run, job, snapshot)))
  const sections = new Map([
    ...readInstallBlock(currentBody).flatMap(({ name, version, section }) =>
      version.endsWith(sha) ? [[name, section] as const] : [],
    ),
    ...jobs.flatMap(({ build }) => (build ? [[build.name, renderBuildInstallSection(build)] as const] : [])),
  ])
  const caution =
    '**Nobody has reviewed this code.** It comes from a fork or a bot, and installing it runs its scripts.'
  return {
    isLate: refreshed.some(({ pointerTargets }) => hasLostAllPointers(pointerTargets)),
    paragraphs: [
      ...(run.pullRequest?.isOutside ? [caution] : []),
      renderInstallBlock([...sections.values()], MAX_CHARACTERS),
    ],
  }
}
