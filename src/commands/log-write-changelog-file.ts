import { isUtf8 } from 'node:buffer'
import { basename, resolve } from 'node:path'
import type { Checkout } from '../connect/open-checkout.ts'
import { type Context, warn } from '../context/context.ts'
import { addReleasesToChangelogText, type NotesForChangelog } from '../notes/add-releases-to-changelog.ts'
import type { NotesRenderOptions } from '../notes/render-markdown.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { createProblem, fail } from '../problems/problem.ts'
import { readFileIfPresent, writeFileAndFolders } from '../system/files.ts'

/** Writing into a hand-written changelog is refused, since dripip would read its own lines back as new changes. */
export function refuseToOverwriteHandWrittenChangelog(
  { repository }: Checkout,
  { history }: PlanningFacts,
  path: string,
): void {
  for (const { file } of history.pkgHistories.flatMap(({ changelog }) => changelog ?? [])) {
    if (resolve(repository.root, file) !== path) continue
    const fix = 'Write another file, or move the released lines under their version yourself.'
    fail('invalid_usage', `${file} is kept by hand and decides the version, so --write leaves it alone.`, fix)
  }
}

export function writeChangelog(
  context: Context,
  path: string,
  changelog: NotesForChangelog,
  style: NotesRenderOptions,
): boolean {
  const bytes = readFileIfPresent(path) ?? Buffer.alloc(0)
  if (!isUtf8(bytes) || bytes.includes(0))
    fail('file_error', `${path} is not UTF-8 text.`, 'Save it as UTF-8, then run this again.')
  const { text, wasOutside } = addReleasesToChangelogText(
    bytes.toString(),
    changelog,
    style,
    /^readme\b/i.test(basename(path)),
  )
  if (wasOutside) {
    const summary = `${basename(path)} was edited outside the @CUSTOM pairs under Unreleased. That text is kept, folded.`
    warn(context, createProblem('notes_edited', summary))
  }
  if (text === bytes.toString()) return false
  writeFileAndFolders(path, text)
  return true
}
