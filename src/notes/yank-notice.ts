// Reads and writes the line at the top of a yanked version's release page.

import type { VersionTag } from '../plan/history/version-tags.ts'
import { escapeMarkdownLine } from './escape.ts'

const YANK_NOTICE_MARKER = '<!-- dripip:yanked -->'

export function isYankNotice(line: string): boolean {
  return line.startsWith('> ') && line.trimEnd().endsWith(YANK_NOTICE_MARKER)
}

export function listYankNotices(body: string): string[] {
  return body.split(/\r?\n/).filter(isYankNotice)
}

/**
 * Whether the release page says that this version is yanked. The notice may name the package, or the tag that it shares
 * with others.
 */
export function hasYankNotice(body: string, name: string, tag: VersionTag): boolean {
  const names = [tag.name, `${name}@${tag.version}`]
  return listYankNotices(body).some((line) => names.some((what) => line.startsWith(`> **\`${what}\``)))
}

/** `what` is a tag or `name@version`. An earlier notice for the same one is replaced. */
export function addYankNotice(body: string, what: string, message: string): string {
  const start = `> **\`${what}\` is yanked.** `
  const rest = body.split('\n').filter((line) => !(isYankNotice(line) && line.startsWith(start)))
  return `${start}${escapeMarkdownLine(message)} ${YANK_NOTICE_MARKER}\n\n${rest.join('\n').trimStart()}`.trimEnd()
}

export function removeYankNotices(body: string): string {
  const rest = body.split('\n').filter((line) => !isYankNotice(line))
  return listYankNotices(body).length > 0 ? rest.join('\n').trimStart() : body
}
