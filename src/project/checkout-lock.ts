import { existsSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import * as v from 'valibot'
import { type Context, warn } from '../context/context.ts'
import { sleep } from '../context/retry.ts'
import { objectIn } from '../primitives/objects.ts'
import { listSome } from '../primitives/text.ts'
import { fail, problem } from '../problems/problem.ts'
import { readIfPresent, slashedPath, writeWithFolders } from '../system/files.ts'

const HEARTBEAT_MS = 1000
/** A process id can be reused, or linger as a zombie, so a live run also keeps touching its backup. */
const STALE_MS = 5 * HEARTBEAT_MS

export interface Edit {
  path: string
  original: Buffer
  stamped: Buffer
  version: string
}

interface Place {
  root: string
  gitDir: string
}

const Backup = v.object({
  pid: v.number(),
  files: v.array(v.object({ file: v.string(), original: v.string(), stamped: v.string(), version: v.string() })),
})

function backupPath({ gitDir }: Place): string {
  return join(gitDir, 'dripip', 'backup.json')
}

/** Writes edits into the checkout. A file may be edited again, and still goes back to how it first was. */
export type ApplyEdits = (edits: readonly Edit[]) => void

/** Undoes the edits of `task` when it ends. A backup outlives a kill, for `restoreAfterKill`. */
export async function withEdits<T>(
  context: Context,
  place: Place,
  task: (apply: ApplyEdits) => Promise<T>,
): Promise<T> {
  await waitForCheckout(context, place)
  const applied = new Map<string, Edit>()
  const apply: ApplyEdits = (edits) => {
    for (const edit of edits) applied.set(edit.path, { ...edit, original: (applied.get(edit.path) ?? edit).original })
    writeBackup(place, [...applied.values()])
    for (const { path, stamped } of edits) writeFileSync(path, stamped)
  }
  // Even an empty backup tells other runs that the checkout is taken.
  apply([])
  const heartbeat = setInterval(() => touch(backupPath(place)), HEARTBEAT_MS)
  try {
    return await task(apply)
  } finally {
    clearInterval(heartbeat)
    // A script may have removed a folder of built files.
    for (const { path, original } of applied.values()) if (existsSync(dirname(path))) writeFileSync(path, original)
    rmSync(backupPath(place), { force: true })
  }
}

function writeBackup(place: Place, edits: readonly Edit[]): void {
  const path = backupPath(place)
  const files = edits.map(({ path: file, original, stamped, version }) => ({
    file: slashedPath(place.root, file),
    original: original.toString('base64'),
    stamped: stamped.toString('base64'),
    version,
  }))
  writeWithFolders(`${path}.new`, JSON.stringify({ pid: process.pid, files }))
  renameSync(`${path}.new`, path)
}

function touch(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })) utimesSync(path, new Date(), new Date())
}

/** Puts back what a killed run left stamped. Gives false when a live run still owns the files. */
export function restoreAfterKill(context: Context, place: Place): boolean {
  const path = backupPath(place)
  const text = readIfPresent(path)?.toString()
  if (text === undefined) return true
  const { pid, files } = v.parse(v.fallback(Backup, { pid: 0, files: [] }), objectIn(text))
  const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0)
  if (age < STALE_MS && isRunning(pid)) return false

  const restored = files.filter(({ file, original, stamped, version }) => {
    const target = join(place.root, file)
    const current = readIfPresent(target)
    const isAsLeft = current?.length === 0 || current?.toString('base64') === stamped
    // A file with no stamp in it has been mended, or replaced by a newer commit's.
    if (!isAsLeft && !stampsIn(original, stamped, version).some((line) => current?.includes(line))) return false
    if (current && !isAsLeft) keepEditedCopy(context, file, current, dirname(path))
    writeFileSync(target, Buffer.from(original, 'base64'))
    return true
  })
  rmSync(path, { force: true })
  const names = restored.map(({ file }) => file)
  if (names.length > 0)
    warn(context, problem('files_restored', `Restored ${listSome(names)} after a run that was killed.`))
  return true
}

/** The lines that stamping gave the version. The version alone could be some dependency's. */
function stampsIn(original: string, stamped: string, version: string): string[] {
  const linesOf = (base64: string): string[] =>
    Buffer.from(base64, 'base64')
      .toString()
      .split('\n')
      .map((line) => line.trim())
  const before = new Set(linesOf(original))
  return linesOf(stamped).filter((line) => line.includes(version) && !before.has(line))
}

function keepEditedCopy(context: Context, file: string, content: Buffer, folder: string): void {
  const copy = join(folder, `${context.now().getTime()}-${file.replaceAll('/', '-')}`)
  writeFileSync(copy, content)
  warn(context, problem('files_restored', `${basename(file)} was edited while stamped. That copy is now ${copy}.`))
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0)
  } catch {
    return false
  }
}

export async function waitForCheckout(context: Context, place: Place): Promise<void> {
  for (let waited = 0; !restoreAfterKill(context, place); waited += 100) {
    if (waited > 3 * STALE_MS) {
      fail('checkout_busy', 'Another run of dripip is packing in this checkout.', 'Let it end, then run this again.')
    }
    await sleep(context, 100)
  }
}
