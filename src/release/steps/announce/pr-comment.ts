import type { Comment, Forge } from '../../../forge/forge.ts'
import { installCommand } from '../../../npm/install-command.ts'
import { isOvertaken } from '../../../plan/versions/pointers.ts'
import { prDistTag, prVersionsIn } from '../../../plan/versions/pr-version.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { shortSha } from '../../../primitives/text.ts'
import type { Job } from '../../job.ts'

const MARKER = '<!-- dripip:pull-request -->'
const INSTALL = /^npm install (\S+)@(\S+)( --save-exact)?\r?$/gm
/** Keeps the comment under a forge's limit of 65,536 characters, whatever the names. */
const MOST_PACKAGES = 200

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
): Promise<boolean> {
  if (isOvertaken(pointerTargets)) return true
  const comment = await ownComment(forge, number).catch(() => undefined)
  return versionsIn(comment?.body).get(pkg.name) === version
}

/** Keeps one comment, which also lists what other runs released for this commit. Gives its address. */
export async function postComment(forge: Forge, number: number, jobs: readonly Job[]): Promise<string> {
  const comment = await ownComment(forge, number)
  const shown = versionsIn(comment?.body)
  // A late run must not put older versions back. A version that the registry showed it was weighed when pointing.
  const isLate = ({ release, metadata }: Job): boolean => {
    const version = shown.get(release.pkg.name) ?? ''
    return countOf(version) > countOf(release.version) && !metadata?.versions.has(version)
  }
  if (comment && jobs.some(isLate)) return comment.url

  const releases = jobs.map(({ release }) => release)
  const sha = shortSha(releases[0]?.commit ?? '')
  const sameCommit = [...shown].filter(([, version]) => version.endsWith(sha))
  const versions = new Map([...sameCommit, ...releases.map(({ pkg, version }) => [pkg.name, version] as const)])
  const commands = [...versions].slice(0, MOST_PACKAGES).map(([name, version]) => installCommand([{ name, version }]))
  const body = [
    `${MARKER}\nThis ${forge.pullRequests.noun} can be installed, as of ${sha}:`,
    ['```sh', ...commands, '```'].join('\n'),
    `The dist-tag \`${prDistTag(number)}\` follows its newest build. pnpm and Yarn avoid versions under a day old, so give them the exact version: by the dist-tag, pnpm may pick another build.`,
  ].join('\n\n')
  return comment?.body === body ? comment.url : forge.pullRequests.writeComment(number, body, comment)
}
