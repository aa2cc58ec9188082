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

/** The notice may name the package's version, or the tag that it shares with other packages. */
export function hasYankNotice(body: string, name: string, tag: VersionTag): boolean {
  const names = [tag.name, `${name}@${tag.version}`]
  return listYankNotices(body).some((line) => names.some((tagOrSpec) => line.startsWith(`> **\`${tagOrSpec}\``)))
}

/** A spec is `name@version`. An earlier notice for the same tag or spec is replaced. */
export function addYankNotice(body: string, tagOrSpec: string, message: string): string {
  const start = `> **\`${tagOrSpec}\` is yanked.** `
  const rest = body.split('\n').filter((line) => !(isYankNotice(line) && line.startsWith(start)))
  return `${start}${escapeMarkdownLine(message)} ${YANK_NOTICE_MARKER}\n\n${rest.join('\n').trimStart()}`.trimEnd()
}

export function removeYankNotices(body: string): string {
  const rest = body.split('\n').filter((line) => !isYankNotice(line))
  return listYankNotices(body).length > 0 ? rest.join('\n').trimStart() : body
}
