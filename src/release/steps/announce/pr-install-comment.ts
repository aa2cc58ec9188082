import { runWithProgress, warn } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { Forge, ForgeComment } from '../../../forge/forge-interface.ts'
import {
  type InstallableGitBuild,
  joinInstallInstructionsWithinLimit,
  parseInstallInstructionsFromNotes,
  renderGitBuildInstallInstructions,
} from '../../../notes/git-build-install-instructions.ts'
import { formatInstallCommand } from '../../../npm/format-install-command.ts'
import { isOutrankedForAllDistTags } from '../../../plan/versions/choose-dist-tags-and-pointers.ts'
import type { Release } from '../../../plan/versions/plan-releases.ts'
import { formatPrDistTag, parsePrVersions } from '../../../plan/versions/pr-version-format.ts'
import { shortenSha } from '../../../primitives/text.ts'
import { createProblem, getErrorMessage } from '../../../problems/problem.ts'
import { hasStepStatus, type Job, type StepResult } from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { recomputePointerTagsForRelease } from '../pointer-targets.ts'

const PR_COMMENT_MARKER = '<!-- dripip:pull-request -->'
const INSTALL_COMMAND_PATTERN = /^npm install (\S+)@(\S+)( --save-exact)?\r?$/gm
/** These limits keep the comment under a git host's 65,536 characters, however long the package names are. */
const MAX_PACKAGES_IN_PR_COMMENT = 200
const MAX_PR_COMMENT_CHARACTERS = 60_000

/** Our comment starts with a hidden HTML marker. A reply that quotes it has the marker too, but not at its start. */
async function findOwnPrComment({ pullRequests }: Forge, number: number): Promise<ForgeComment | undefined> {
  return (await pullRequests.listComments(number)).find(({ body }) => body.startsWith(PR_COMMENT_MARKER))
}

/** Maps each package's name to the version in the comment's install commands. */
function parseCommentVersions(body = ''): Map<string, string> {
  return new Map([...body.matchAll(INSTALL_COMMAND_PATTERN)].map(([, name = '', version = '']) => [name, version]))
}

function parsePrBuildNumber(version: string): number {
  return parsePrVersions([version])[0]?.count ?? 0
}

export async function isPrCommentCurrent(
  forge: Forge,
  number: number,
  { pkg, version, pointerTargets }: Release,
  build: InstallableGitBuild | undefined,
): Promise<boolean> {
  if (isOutrankedForAllDistTags(pointerTargets)) return true
  const comment = await findOwnPrComment(forge, number).catch(() => undefined)
  return build ? !!comment?.body.includes(build.url) : parseCommentVersions(comment?.body).get(pkg.name) === version
}

/** Comments on a pull request with how to install its build. If that fails, we only warn. */
export async function postPrInstallCommentOrWarn(
  run: ReleaseRun,
  forge: Forge,
  number: number,
  due: readonly Job[],
  jobs: readonly Job[],
): Promise<StepResult> {
  const { context } = run.services
  if (due.some(({ pointerTargets }) => isOutrankedForAllDistTags(pointerTargets))) return { status: 'skipped' }
  const listed = jobs.filter((job) => due.includes(job) || hasStepStatus(job, 'announce', 'already_done'))
  const name = forge.pullRequests.numberPrefix + number
  try {
    if (!(await forge.token())) throw new Error(`There is no ${forge.name} token.`)
    const url = await runWithProgress(context, `Comment on ${name}`, () =>
      runWithRetries(context, () => createOrUpdatePrInstallComment(run, forge, number, listed)),
    )
    return { status: 'done', announcement: { url } }
  } catch (error) {
    const fix = `Check the number, and ${forge.advice.comments}. Or set "prComment": false.`
    warn(context, createProblem('comment_not_posted', `No comment was left on ${name}. ${getErrorMessage(error)}`, fix))
    return { status: 'deferred' }
  }
}

/** Writes or updates our one comment, and returns its address. What other runs released for this commit stays listed. */
async function createOrUpdatePrInstallComment(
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

/** The new text of a pull request's comment. If `isLate`, we do not post it, since it would put older versions back. */
interface PrCommentContent {
  isLate: boolean
  paragraphs: string[]
}

function composeNpmInstallText({ number, jobs, sha, currentBody }: PrCommentInput): PrCommentContent {
  const shown = parseCommentVersions(currentBody)
  // Our comment must not replace a newer build's. Moving the dist-tag has ruled out those that npm lists, so we check
  // the rest.
  const isLate = jobs.some(({ release, metadata }) => {
    const version = shown.get(release.pkg.name) ?? ''
    return parsePrBuildNumber(version) > parsePrBuildNumber(release.version) && !metadata?.versions.has(version)
  })
  const sameCommit = [...shown].filter(([, version]) => version.endsWith(sha))
  const versions = new Map([...sameCommit, ...jobs.map(({ release }) => [release.pkg.name, release.version] as const)])
  const commands = [...versions]
    .slice(0, MAX_PACKAGES_IN_PR_COMMENT)
    .map(([name, version]) => formatInstallCommand([{ name, version }]))
  const onDistTag = `The dist-tag \`${formatPrDistTag(number)}\` follows its newest build. pnpm and Yarn avoid versions under a day old, so give them the exact version: by the dist-tag, pnpm may pick another build.`
  return { isLate, paragraphs: [['```sh', ...commands, '```'].join('\n'), onDistTag] }
}

async function composeGitInstallText({ run, jobs, sha, currentBody }: PrCommentInput): Promise<PrCommentContent> {
  const snapshot = await run.watcher.takeSnapshot()
  const refreshed = await Promise.all(jobs.map((job) => recomputePointerTagsForRelease(run, job, snapshot)))
  const sections = new Map([
    ...parseInstallInstructionsFromNotes(currentBody).flatMap(({ name, version, section }) =>
      version.endsWith(sha) ? [[name, section] as const] : [],
    ),
    ...jobs.flatMap(({ build }) => (build ? [[build.name, renderGitBuildInstallInstructions(build)] as const] : [])),
  ])
  const caution =
    '**Nobody has reviewed this code.** It comes from a fork or a bot, and installing it runs its scripts.'
  return {
    isLate: refreshed.some(({ pointerTargets }) => isOutrankedForAllDistTags(pointerTargets)),
    paragraphs: [
      ...(run.pullRequest?.isOutside ? [caution] : []),
      joinInstallInstructionsWithinLimit([...sections.values()], MAX_PR_COMMENT_CHARACTERS),
    ],
  }
}
