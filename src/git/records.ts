// The refs under refs/dripip/. Each leads to a commit with no parent and no files, whose message is the record.
// The quick commands load this file, so it uses the global `crypto`: importing node:crypto takes milliseconds.

import type { Git } from './git.ts'
import { readSignature, writeObjects } from './objects.ts'

export const RECORDS = 'refs/dripip/'
export const OPEN_RECORDS = `${RECORDS}open/`
export const YANK_RECORDS = `${RECORDS}yanked/`
/** `held/<channel>/<tag>` keeps a stable on that channel. */
export const HOLD_RECORDS = `${RECORDS}held/`
/** These lead to tarballs, and to no record. */
export const BUILD_REFS = `${RECORDS}builds/`
/** A remote that forbids deletions gets `closed/<object>` in place of one. */
export const CLOSED_RECORDS = `${RECORDS}closed/`

/** The object that each ref under refs/dripip/ holds, by the ref's full name. */
export type RecordRefs = ReadonlyMap<string, string>

export function newRecordRef(): string {
  return OPEN_RECORDS + Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')
}

/** The refs of one kind, less those that are closed. */
export function listRecords(refs: RecordRefs, kind: string): [ref: string, object: string][] {
  return [...refs].filter(([ref, object]) => ref.startsWith(kind) && !refs.has(CLOSED_RECORDS + object))
}

/** Stores a commit for each message, and gives their ids. `head` shows which hash the repository uses. */
export async function writeRecordObjects(git: Git, head: string, messages: readonly string[]): Promise<string[]> {
  if (messages.length === 0) return []
  const hash = await crypto.subtle.digest(head.length === 40 ? 'SHA-1' : 'SHA-256', Buffer.from('tree 0\0'))
  const emptyTree = Buffer.from(hash).toString('hex')
  const signature = await readSignature(git)
  const header = `tree ${emptyTree}\nauthor ${signature}\ncommitter ${signature}`
  const texts = messages.map((message) => `${header}\n\n${message}\n`)
  return writeObjects(git, 'commit', texts)
}
