import { existsSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import * as v from 'valibot'
import { type Context, warn } from '../context/context.ts'
import { sleep } from '../context/timeouts-and-retries.ts'
import { parseJsonObject } from '../primitives/objects.ts'
import { formatShortList } from '../primitives/text.ts'
import { createProblem, fail } from '../problems/problem.ts'
import { readFileIfPresent, toRelativePosixPath, writeFileAndFolders } from '../system/files.ts'

const LOCK_HEARTBEAT_MS = 1000
/** A live run keeps touching its backup file, since a dead run's process id can be reused or linger as a zombie. */
const STALE_LOCK_MS = 5 * LOCK_HEARTBEAT_MS

export interface StampEdit {
  path: string
  original: Buffer
  stamped: Buffer
  version: string
}

interface CheckoutPaths {
  root: string
  gitDir: string
}

const BackupSchema = v.object({
  pid: v.number(),
  files: v.array(v.object({ file: v.string(), original: v.string(), stamped: v.string(), version: v.string() })),
})

function toBackupPath({ gitDir }: CheckoutPaths): string {
  return join(gitDir, 'dripip', 'backup.json')
}

/** Writes edits into the checkout. A file that is edited twice is still restored to its first content. */
export type ApplyStampEdits = (edits: readonly StampEdit[]) => void

/** Locks the checkout, and undoes the edits of `task` when it ends. After a kill, the next run undoes them. */
export async function withTemporaryEdits<T>(
  context: Context,
  checkout: CheckoutPaths,
  task: (apply: ApplyStampEdits) => Promise<T>,
): Promise<T> {
  await waitForCheckoutLock(context, checkout)
  const applied = new Map<string, StampEdit>()
  const apply: ApplyStampEdits = (edits) => {
    for (const edit of edits) applied.set(edit.path, { ...edit, original: (applied.get(edit.path) ?? edit).original })
    writeStampedFilesBackup(checkout, [...applied.values()])
    for (const { path, stamped } of edits) writeFileSync(path, stamped)
  }
  // The backup file is also the lock, so we write it before there are any edits.
  apply([])
  const heartbeat = setInterval(() => touchIfPresent(toBackupPath(checkout)), LOCK_HEARTBEAT_MS)
  try {
    return await task(apply)
  } finally {
    clearInterval(heartbeat)
    // We skip a file whose folder is gone, since a script may have removed a folder of built files.
    for (const { path, original } of applied.values()) if (existsSync(dirname(path))) writeFileSync(path, original)
    rmSync(toBackupPath(checkout), { force: true })
  }
}

function writeStampedFilesBackup(checkout: CheckoutPaths, edits: readonly StampEdit[]): void {
  const path = toBackupPath(checkout)
  const files = edits.map(({ path: file, original, stamped, version }) => ({
    file: toRelativePosixPath(checkout.root, file),
    original: original.toString('base64'),
    stamped: stamped.toString('base64'),
    version,
  }))
  writeFileAndFolders(`${path}.new`, JSON.stringify({ pid: process.pid, files }))
  renameSync(`${path}.new`, path)
}

function touchIfPresent(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })) utimesSync(path, new Date(), new Date())
}

/** Restores the files in which a killed dripip left the real version. Returns false if that dripip is still running. */
export function tryRestoringFilesAfterKill(context: Context, checkout: CheckoutPaths): boolean {
  const path = toBackupPath(checkout)
  const text = readFileIfPresent(path)?.toString()
  if (text === undefined) return true
  const { pid, files } = v.parse(v.fallback(BackupSchema, { pid: 0, files: [] }), parseJsonObject(text))
  const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0)
  if (age < STALE_LOCK_MS && isProcessRunning(pid)) return false

  const restored = files.filter(({ file, original, stamped, version }) => {
    const target = join(checkout.root, file)
    const current = readFileIfPresent(target)
    const isUnchangedSinceKill = current?.length === 0 || current?.toString('base64') === stamped
    // We leave a file that no longer has any line that we wrote: it was fixed by hand, or replaced by a newer commit.
    if (!isUnchangedSinceKill && !listStampedLines(original, stamped, version).some((line) => current?.includes(line)))
      return false
    if (current && !isUnchangedSinceKill) saveCopyOfUserEditedFile(context, file, current, dirname(path))
    writeFileSync(target, Buffer.from(original, 'base64'))
    return true
  })
  rmSync(path, { force: true })
  const names = restored.map(({ file }) => file)
  if (names.length > 0)
    warn(context, createProblem('files_restored', `Restored ${formatShortList(names)} after a run that was killed.`))
  return true
}

/** Lists the lines into which we wrote the version. We match whole lines, since a dependency may have that version. */
function listStampedLines(original: string, stamped: string, version: string): string[] {
  const decodeLines = (base64: string): string[] =>
    Buffer.from(base64, 'base64')
      .toString()
      .split('\n')
      .map((line) => line.trim())
  const before = new Set(decodeLines(original))
  return decodeLines(stamped).filter((line) => line.includes(version) && !before.has(line))
}

function saveCopyOfUserEditedFile(context: Context, file: string, content: Buffer, folder: string): void {
  const copy = join(folder, `${context.now().getTime()}-${file.replaceAll('/', '-')}`)
  writeFileSync(copy, content)
  const summary = `${basename(file)} was edited while stamped. That copy is now ${copy}.`
  warn(context, createProblem('files_restored', summary))
}

function isProcessRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0)
  } catch {
    return false
  }
}

export async function waitForCheckoutLock(context: Context, checkout: CheckoutPaths): Promise<void> {
  for (let waited = 0; !tryRestoringFilesAfterKill(context, checkout); waited += 100) {
    if (waited > 3 * STALE_LOCK_MS) {
      fail('checkout_busy', 'Another run of dripip is packing in this checkout.', 'Let it end, then run this again.')
    }
    await sleep(context, 100)
  }
}
