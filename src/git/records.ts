// A record is a ref under refs/dripip/ that points to an empty, parentless commit whose message holds the data. Quick
// commands load this file, so it uses the global `crypto`: importing node:crypto takes milliseconds.

import type { Git } from './git.ts'
import { readCommitterLine, writeGitObjects } from './objects.ts'

export const DRIPIP_REF_PREFIX = 'refs/dripip/'
/** An open record lists the steps that a release has yet to take. */
export const OPEN_RECORD_PREFIX = `${DRIPIP_REF_PREFIX}open/`
export const YANK_RECORD_PREFIX = `${DRIPIP_REF_PREFIX}yanked/`
/** The ref `held/<channel>/<tag>` keeps a stable on that channel until it is promoted. */
export const HOLD_RECORD_PREFIX = `${DRIPIP_REF_PREFIX}held/`
/** The refs under this prefix point to commits that hold tarballs, and are not records. */
export const BUILD_REF_PREFIX = `${DRIPIP_REF_PREFIX}builds/`
/** If a remote forbids deleting a record's ref, we push `closed/<object id>` instead. */
export const CLOSED_RECORD_PREFIX = `${DRIPIP_REF_PREFIX}closed/`

/** Maps the full name of each ref under refs/dripip/ to its object id. */
export type RecordRefs = ReadonlyMap<string, string>

export function createRecordRefName(): string {
  return OPEN_RECORD_PREFIX + Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')
}

export function listUnclosedRecordRefs(refs: RecordRefs, prefix: string): [ref: string, object: string][] {
  return [...refs].filter(([ref, object]) => ref.startsWith(prefix) && !refs.has(CLOSED_RECORD_PREFIX + object))
}

/** Stores a commit for each message, and returns their ids. The length of `head` tells SHA-1 from SHA-256. */
export async function writeRecordObjects(git: Git, head: string, messages: readonly string[]): Promise<string[]> {
  if (messages.length === 0) return []
  const hash = await crypto.subtle.digest(head.length === 40 ? 'SHA-1' : 'SHA-256', Buffer.from('tree 0\0'))
  const emptyTree = Buffer.from(hash).toString('hex')
  const signature = await readCommitterLine(git)
  const header = `tree ${emptyTree}\nauthor ${signature}\ncommitter ${signature}`
  const texts = messages.map((message) => `${header}\n\n${message}\n`)
  return writeGitObjects(git, 'commit', texts)
}
