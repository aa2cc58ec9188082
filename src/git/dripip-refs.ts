// dripip keeps its state, such as unfinished releases, in git refs under refs/dripip/. Each of these "records" points
// to an empty, parentless commit whose message has the data. We use the global `crypto`, since importing node:crypto
// would slow down the quick commands that load this file.

import type { Git } from './run-git.ts'
import { readCommitterLine, writeGitObjects } from './write-raw-objects.ts'

export const DRIPIP_REF_PREFIX = 'refs/dripip/'
/** Each ref under this prefix lists the remaining steps of an unfinished release. */
export const UNFINISHED_RELEASE_REF_PREFIX = `${DRIPIP_REF_PREFIX}open/`
export const YANK_REF_PREFIX = `${DRIPIP_REF_PREFIX}yanked/`
/** The ref `held/<channel>/<tag>` keeps a stable on a dist-tag such as `beta` until `dripip promote`. */
export const AWAITING_PROMOTION_REF_PREFIX = `${DRIPIP_REF_PREFIX}held/`
/** The refs under this prefix point to the tarballs of previews and pull request builds that are stored in git. */
export const BUILD_REF_PREFIX = `${DRIPIP_REF_PREFIX}builds/`
/** If the remote forbids deleting one of dripip's refs, we push `closed/<object id>` to mark it as deleted. */
export const DELETION_MARKER_REF_PREFIX = `${DRIPIP_REF_PREFIX}closed/`

/** Maps the full name of each ref under refs/dripip/ to its object id. */
export type DripipRefs = ReadonlyMap<string, string>

export function createUnfinishedReleaseRefName(): string {
  return UNFINISHED_RELEASE_REF_PREFIX + Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')
}

export function listRefsNotMarkedDeleted(refs: DripipRefs, prefix: string): [ref: string, object: string][] {
  return [...refs].filter(([ref, object]) => ref.startsWith(prefix) && !refs.has(DELETION_MARKER_REF_PREFIX + object))
}

/** Stores an empty commit for each message, and returns the ids. The sha `head` shows if git uses SHA-1 or SHA-256. */
export async function writeMessageOnlyCommits(git: Git, head: string, messages: readonly string[]): Promise<string[]> {
  if (messages.length === 0) return []
  const hash = await crypto.subtle.digest(head.length === 40 ? 'SHA-1' : 'SHA-256', Buffer.from('tree 0\0'))
  const emptyTree = Buffer.from(hash).toString('hex')
  const signature = await readCommitterLine(git)
  const header = `tree ${emptyTree}\nauthor ${signature}\ncommitter ${signature}`
  const texts = messages.map((message) => `${header}\n\n${message}\n`)
  return writeGitObjects(git, 'commit', texts)
}
