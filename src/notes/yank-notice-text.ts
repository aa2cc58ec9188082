// Reads and writes the notice at the top of a release page that says that `dripip yank` withdrew the version.

import type { VersionTag } from '../plan/history/parse-version-tags.ts'
import { escapeAndAutolinkLine } from './escape-markdown-and-autolink.ts'

const YANK_NOTICE_MARKER = '<!-- dripip:yanked -->'

export function isYankNotice(line: string): boolean {
  return line.startsWith('> ') && line.trimEnd().endsWith(YANK_NOTICE_MARKER)
}

export function listYankNotices(body: string): string[] {
  return body.split(/\r?\n/).filter(isYankNotice)
}

/** Whether a release page says that a version is yanked, by `name@version` or by a tag that several packages share. */
export function hasYankNotice(body: string, name: string, tag: VersionTag): boolean {
  const names = [tag.name, `${name}@${tag.version}`]
  return listYankNotices(body).some((line) => names.some((tagOrSpec) => line.startsWith(`> **\`${tagOrSpec}\``)))
}

/** Puts "… is yanked" at the top of a release page, for a tag or `name@version`, replacing any earlier such notice. */
export function addYankNotice(body: string, tagOrSpec: string, message: string): string {
  const start = `> **\`${tagOrSpec}\` is yanked.** `
  const rest = body.split('\n').filter((line) => !(isYankNotice(line) && line.startsWith(start)))
  return `${start}${escapeAndAutolinkLine(message)} ${YANK_NOTICE_MARKER}\n\n${rest.join('\n').trimStart()}`.trimEnd()
}

export function removeYankNotices(body: string): string {
  const rest = body.split('\n').filter((line) => !isYankNotice(line))
  return listYankNotices(body).length > 0 ? rest.join('\n').trimStart() : body
}
